using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The equilibria of one face that are at a Hopf, fold or transcritical point, as two axes vary.</summary>
internal sealed class BifurcationCurve(Balance balance, HopfNormalForm normalForm, Bifurcation first, AxisRange[] axes)
    : EquilibriumCurve(balance, first.Face, axes, first.Point, CurvePace)
{
    /// <summary>A pair further than this from the imaginary axis is not the one whose sum is zero: that is a neutral saddle.</summary>
    private const double OnAxis = 1e-5;

    private static readonly Pace CurvePace = new(Tolerance: 1e-8, ShortestStep: 1e-5, Stall: 1e-5, StepsAcross: 100, MostNodes: 3000);

    private readonly double typicalFactor = TypicalFactor(balance, first);

    /// <summary>The bifurcation at a point of the curve.</summary>
    public Bifurcation At(Equilibrium equilibrium)
    {
        var hopf = first.Hopf is null ? null : normalForm.At(equilibrium, HopfNormalForm.CriticalPair(equilibrium)!.Value);
        return new Bifurcation(first.Type, Face, equilibrium.Point, equilibrium.State)
        {
            Invaders = first.Invaders,
            Hopf = hopf,
            Period = hopf?.Period,
            InvolvesStable = InvolvesStable(equilibrium),
        };
    }

    /// <summary>Whether nothing grows, apart from the eigenvalues that make the bifurcation.</summary>
    public bool InvolvesStable(Equilibrium equilibrium) =>
        !equilibrium.Eigenvalues.OrderBy(value => Math.Abs(value.Real)).Skip(first.Hopf is null ? 1 : 2).Any(equilibrium.Grows);

    protected override Linear[]? Linearise(Vector at) => [.. base.Linearise(at)!, Differenced(u => Test(LinearisationAt(u).Spectra()), at)];

    // A Hopf curve ends where its frequency falls to zero, at a Bogdanov-Takens point.
    protected override Equilibrium? Describe(Vector at) => base.Describe(at) is { } equilibrium
        && (first.Hopf is null || (HopfNormalForm.CriticalPair(equilibrium) is { } pair && Math.Abs(pair.Real) < OnAxis * pair.Imaginary))
        ? equilibrium
        : null;

    // The eigenvalues, whose product is the determinant; or for a Hopf curve the sums of all pairs of them.
    private static IEnumerable<Complex> Factors(Bifurcation kind, Complex[] values) =>
        kind.Hopf is null ? values : values.SelectMany((value, i) => values.Take(i).Select(other => value + other));

    // It keeps a product of hundreds of factors in range. It is taken a little to one side, where none of them is zero.
    private static double TypicalFactor(Balance balance, Bifurcation first)
    {
        double[] aside = [.. first.State.Select((x, i) => x + (0.1 * balance.Unit(i, x)))];
        var factors = Factors(first, new Linearisation(balance, first.Face, aside, first.Point).Spectra().Within);
        return Math.Exp(factors.Select(factor => Math.Log(factor.Magnitude)).Where(double.IsFinite).DefaultIfEmpty().Average());
    }

    // Smooth, and zero on the curve.
    private double Test(Equilibrium equilibrium) => first.Invaders.Length > 0
        ? equilibrium.InvasionRate(first.Invaders[0])
        : Factors(first, equilibrium.Within).Aggregate(Complex.One, (product, factor) => product * factor / typicalFactor).Real;
}
