using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The equilibria of one face that are at a bifurcation of one type, as two axes vary.</summary>
internal sealed class BifurcationCurve(Balance balance, HopfNormalForm normalForm, Bifurcation first, AxisRange[] axes)
    : EquilibriumCurve(balance, first.Face, axes, first.Point, CurvePace)
{
    /// <summary>A pair further than this from the imaginary axis is not the one whose sum is zero: that is a neutral saddle.</summary>
    private const double OnAxis = 1e-5;

    private static readonly Pace CurvePace = new(Tolerance: 1e-8, ShortestStep: 1e-5, Stall: 1e-5, StepsAcross: 100, MostNodes: 3000);

    private readonly double typicalFactor = TypicalFactor(balance, first);

    public string Type => first.Type;

    /// <summary>The eigenvalue at a fold.</summary>
    public double Still => Balance.Still;

    private bool AdmitsSaddles { get; init; }

    private bool IsHopf => Type is BifurcationTypes.Hopf or BifurcationTypes.NeimarkSacker;

    public static IEnumerable<Complex> PairSums(Complex[] values) => Pairs(values, Complex.Add);

    /// <summary>The bifurcation at a point of the curve.</summary>
    public Bifurcation At(Equilibrium equilibrium) => new(Type, Face, equilibrium.Point, equilibrium.State)
    {
        Invaders = first.Invaders,
        Hopf = IsHopf ? normalForm.At(equilibrium, HopfNormalForm.CriticalPair(equilibrium)!.Value) : null,
        InvolvesStable = equilibrium.HoldsApartFrom(IsHopf ? 2 : 1),
    };

    /// <summary>The curve near an equilibrium of this face on which two eigenvalues sum to zero, be they imaginary or real.</summary>
    public BifurcationCurve HopfOrNeutralSaddle(Equilibrium near) =>
        new(Balance, normalForm, new Bifurcation(BifurcationTypes.Hopf, Face, near.Point, near.State), Axes) { AdmitsSaddles = true };

    /// <summary>Zero where the equilibria themselves branch, so that they form no smooth surface over the axes.</summary>
    public double Regularity(Vector at) => Gradients(base.Linearise(at)!).Svd(computeVectors: false).S.Aggregate((a, b) => a * b);

    protected override Linear[]? Linearise(Vector at) => [.. base.Linearise(at)!, Differenced(u => Test(LinearisationAt(u)), at)];

    // A Hopf curve ends where its frequency falls to zero, at a Bogdanov-Takens point. That of a map also ends where the
    // pair meets at -1.
    protected override Equilibrium? Describe(Vector at) =>
        base.Describe(at) is { } equilibrium && (!IsHopf || AdmitsSaddles || Oscillates(equilibrium)) ? equilibrium : null;

    private static bool Oscillates(Equilibrium equilibrium) =>
        HopfNormalForm.CriticalPair(equilibrium) is { } pair && HopfNormalForm.Damping(equilibrium, pair) < OnAxis;

    private static IEnumerable<Complex> Pairs(Complex[] values, Func<Complex, Complex, Complex> combine) =>
        values.SelectMany((value, i) => values.Take(i).Select(other => combine(value, other)));

    // One of them is zero on the curve, and their product is smooth, as a determinant is.
    private static IEnumerable<Complex> Factors(Balance balance, Bifurcation kind, Complex[] values) => kind.Type switch
    {
        BifurcationTypes.Hopf => PairSums(values),
        BifurcationTypes.NeimarkSacker => Pairs(values, (a, b) => (a * b) - 1),
        BifurcationTypes.Flip => values.Select(value => value + 1),
        _ => values.Select(value => value - balance.Still),
    };

    // It keeps a product of hundreds of factors in range. It is taken a little to one side, where none of them is zero.
    private static double TypicalFactor(Balance balance, Bifurcation first)
    {
        double[] aside = [.. first.State.Select((x, i) => x + (0.1 * balance.Unit(i, x)))];
        var factors = Factors(balance, first, new Linearisation(balance, first.Face, aside, first.Point).Spectra().Within);
        return Math.Exp(factors.Select(factor => Math.Log(factor.Magnitude)).Where(double.IsFinite).DefaultIfEmpty().Average());
    }

    // Smooth, and zero on the curve. With delays the roots have no product, and the critical one alone serves.
    private double Test(Linearisation linear) =>
        first.Invaders.Length > 0 ? linear.Spectra().InvasionRate(first.Invaders[0])
        : LossOfStability.Of(Face).IsFinite ? Factors(Balance, first, linear.Spectra().Within)
            .Aggregate(Complex.One, (product, factor) => product * factor / typicalFactor).Real
        : IsHopf ? HopfNormalForm.CriticalPair(linear.Spectra())?.Real ?? double.NaN
        : linear.Jacobian.Determinant();
}
