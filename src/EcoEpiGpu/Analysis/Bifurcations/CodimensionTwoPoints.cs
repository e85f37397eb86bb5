using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Models;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// Locates the cusps on a fold curve, and the Bogdanov-Takens, zero-Hopf and generalised Hopf points on a Hopf curve. Each is the
/// zero of a test function, enclosed by bisection along the curve. Of these, a map has only cusps. None is sought with delays.
/// </summary>
internal sealed class CodimensionTwoPoints(BifurcationCurve curve, List<Node<Equilibrium>> nodes, CancellationToken cancellation)
{
    /// <summary>How far to either side of a point a Hopf curve is looked for. A curve is followed to a fiftieth of this.</summary>
    private const double Reach = 1e-3;

    /// <summary>A real part below this share of the largest eigenvalue has no sign, as all over a family of centres.</summary>
    private const double SharedNoise = 1e-12;

    private readonly Continuation<Equilibrium> continuation = new(curve, cancellation);

    public IEnumerable<Bifurcation> All() => curve.Type switch
    {
        _ when !LossOfStability.Of(curve.Face).IsFinite => [],
        BifurcationTypes.Fold => Cusps(),
        BifurcationTypes.Hopf => OnHopfCurve().Concat(new[] { nodes[0], nodes[^1] }.SelectMany(BogdanovTakens)),
        _ => [],
    };

    /// <summary>
    /// Points of the Hopf curves that meet this one. A second zero eigenvalue on a fold is called Bogdanov-Takens only if such a
    /// curve ends there, which rules out the folds of two separate parts of a model that merely cross.
    /// </summary>
    public IEnumerable<Bifurcation> HopfLeads() =>
        curve.Type == BifurcationTypes.Hopf || !curve.Face.Model.Kind.Can(Ability.HopfCurvesFromFolds) ? [] :
        from zero in continuation.Zeros(nodes, node => SignedLeast(BifurcationCurve.PairSums(node.Value.Within)), Noise)
        let extended = curve.HopfOrNeutralSaddle(zero.Before.Value)
        let tangent = extended.TangentNear(zero.Before.At)
        where tangent is not null
        from side in Sides(extended, zero.Before.At, tangent)
        where SquaredFrequency(side) > 0
        select new Bifurcation(BifurcationTypes.Hopf, curve.Face, side.Value.Point, side.Value.State);

    private static List<Node<Equilibrium>> Sides(BifurcationCurve extended, Vector at, Vector tangent) =>
        [.. new[] { -Reach, Reach }.Select(length => extended.Correct(at + (length * tangent), tangent)).OfType<Node<Equilibrium>>()];

    // The product of the two eigenvalues whose sum is zero. It is negative at a neutral saddle.
    private static double SquaredFrequency(Node<Equilibrium> node) => node.Value.Within
        .SelectMany((value, i) => node.Value.Within.Take(i).Select(other => (Sum: value + other, Product: value * other)))
        .MinBy(pair => pair.Sum.Magnitude).Product.Real;

    // It has the sign and the zeros of the product, and cannot overflow.
    private static double SignedLeast(IEnumerable<Complex> factors) =>
        factors.Select(factor => factor.Magnitude).DefaultIfEmpty().Min() * (factors.Count(factor => factor.Real < 0) % 2 == 0 ? 1 : -1);

    private static double Noise(Node<Equilibrium> node) =>
        SharedNoise * node.Value.Within.Select(value => value.Magnitude).DefaultIfEmpty().Max();

    private static double ThirdEigenvalue(Node<Equilibrium> node)
    {
        var pair = HopfNormalForm.CriticalPair(node.Value)!.Value;
        return SignedLeast(node.Value.Within.Where(value => value != pair && value != Complex.Conjugate(pair)));
    }

    private Bifurcation At(string type, Bracket<Equilibrium> zero, int critical)
    {
        var rest = zero.Before.Value;
        double[] point = [.. curve.Axes.Select(axis => axis.Zeroed(rest.Point[axis.Index], curve.Pace.Tolerance))];
        return new Bifurcation(type, curve.Face, point, rest.State)
        {
            InvolvesStable = rest.HoldsApartFrom(critical),
            Hopf = type is BifurcationTypes.ZeroHopf or BifurcationTypes.GeneralizedHopf ? HopfAt(zero.Before) : null,
        };
    }

    private HopfPoint HopfAt(Node<Equilibrium> node) => curve.At(node.Value).Hopf!;

    // At a cusp the curve stops in the plane of the axes, and goes back the way it came. It also does so where it meets a second
    // fold, and at the tip of a pitchfork, where the equilibria themselves branch.
    private IEnumerable<Bifurcation> Cusps() =>
        from step in nodes.Zip(nodes.Skip(1))
        let heading = curve.InAxes(step.First.Tangent)
        from zero in continuation.Zeros([step.First, step.Second], node => curve.InAxes(node.Tangent) * heading)
        where !zero.Vanishes(node => curve.Regularity(node.At))
            && !zero.Vanishes(node => node.Value.Within.Select(value => (value - curve.Still).Magnitude).Order().ElementAtOrDefault(1))
        select At(BifurcationTypes.Cusp, zero, critical: 1);

    private IEnumerable<Bifurcation> OnHopfCurve()
    {
        var folds = continuation.Zeros(nodes, ThirdEigenvalue, Noise).ToList();
        var invasions =
            from invaders in nodes[0].Value.Invasions.Select(invasion => invasion.States)
            from zero in continuation.Zeros(nodes, node => node.Value.InvasionRate(invaders[0]), Noise)
            select At(BifurcationTypes.ZeroHopf, zero, critical: 3) with { Invaders = invaders };

        // The Lyapunov coefficient has a pole at a fold, whose change of sign would hide that of a zero in the same step.
        var split = nodes.SelectMany(node => folds.Where(fold => ReferenceEquals(fold.From, node))
            .SelectMany(fold => new[] { fold.Before, fold.After }).Prepend(node));
        var bautin = continuation.Zeros(
            [.. split], node => HopfAt(node).Coefficient, node => HopfAt(node).IsDegenerate ? double.PositiveInfinity : 0);
        return
        [
            .. folds.Select(zero => At(BifurcationTypes.ZeroHopf, zero, critical: 3)),
            .. invasions,
            .. bautin.Select(zero => At(BifurcationTypes.GeneralizedHopf, zero, critical: 2)),
        ];
    }

    // Beyond such an end, a Hopf curve goes on as a curve of neutral saddles.
    private IEnumerable<Bifurcation> BogdanovTakens(Node<Equilibrium> end)
    {
        var extended = curve.HopfOrNeutralSaddle(end.Value);
        return new Continuation<Equilibrium>(extended, cancellation).Zeros(Sides(extended, end.At, end.Tangent), SquaredFrequency)
            .Where(zero => curve.Contains(zero.Before.At))
            .Select(zero => At(BifurcationTypes.BogdanovTakens, zero, critical: 2));
    }
}
