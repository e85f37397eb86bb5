using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// Locates the bifurcations on a branch of equilibria by bisecting on the number of unstable directions. Unlike the usual test
/// functions, that cannot take a neutral saddle for a Hopf point.
/// </summary>
internal sealed class BranchPoints(Continuation<Equilibrium> continuation, HopfNormalForm normalForm)
{
    /// <summary>Where the axis moves less than this, a branch is in its tail, and an eigenvalue fades into rounding error.</summary>
    private const double Tail = 1e-6;

    /// <summary>A real part that bisection cannot shrink by this factor does not pass through zero: it changes at once.</summary>
    private const double Abrupt = 1e-2;

    /// <summary>The steps in which a branch turns back and stays as stable as it was: the tips of pitchforks.</summary>
    public static IEnumerable<(Node<Equilibrium> From, Node<Equilibrium> To)> Tips(List<Node<Equilibrium>> branch) =>
        branch.Zip(branch.Skip(1))
            .Where(step => Turns(step.First, step.Second) && Unstable(step.First.Value) == Unstable(step.Second.Value));

    public IEnumerable<Bifurcation> On(List<Node<Equilibrium>> branch) =>
        branch.Zip(branch.Skip(1)).SelectMany(step => Invasions(step.First, step.Second).Concat(WithinFace(step.First, step.Second)));

    private static bool Turns(Node<Equilibrium> from, Node<Equilibrium> to) => from.Heading > 0 != to.Heading > 0;

    private static int Unstable(Equilibrium equilibrium) => equilibrium.Within.Select(equilibrium.Exponent).Count(equilibrium.Grows);

    // The critical eigenvalue is zero to rounding on both sides, so "stable" can only mean that nothing grows.
    private static bool Holds(Node<Equilibrium> node) => node.Value.Stability is Stability.Stable or Stability.Neutral;

    private static double Margin(Node<Equilibrium> node) => node.Value.Within.Select(value => Margin(node, value)).DefaultIfEmpty().Min();

    private static double Margin(Node<Equilibrium> node, Complex eigenvalue) => Math.Abs(node.Value.Exponent(eigenvalue).Real);

    private static bool Flips(Node<Equilibrium> node, Complex[] among) =>
        LossOfStability.Of(node.Value.Face).Flips(among.MinBy(value => Margin(node, value)), among);

    private static Bifurcation At(string type, Node<Equilibrium> before, Node<Equilibrium> after, double heading, bool turns = false) =>
        new Bifurcation(type, before.Value.Face, before.Value.Point, before.Value.State)
            .Between(Holds(before), Holds(after), heading, turns);

    private IEnumerable<Bifurcation> Invasions(Node<Equilibrium> start, Node<Equilibrium> end) =>
        from invasion in start.Value.Invasions
        let invader = invasion.States[0]
        where double.IsFinite(invasion.Rate) && double.IsFinite(end.Value.InvasionRate(invader))
        from change in continuation.Changes(start, end, equilibrium => equilibrium.Grows(equilibrium.InvasionRate(invader)))
        let type = Flips(change.Before, change.Before.Value.Eigenvalues) ? BifurcationTypes.Flip : BifurcationTypes.Transcritical
        select At(type, change.Before, change.After, change.Before.Heading) with { Invaders = invasion.States };

    // Along a delay one pair often leaves the right half-plane just as another enters it, which leaves the count as it was.
    private IEnumerable<(Node<Equilibrium> Before, Node<Equilibrium> After)> Crossings(Node<Equilibrium> from, Node<Equilibrium> to) =>
        LossOfStability.Of(from.Value.Face).IsFinite || Unstable(from.Value) != Unstable(to.Value)
            ? continuation.Changes(from, to, Unstable)
            : from.Value.Within.Where(root => root.Imaginary > 0)
                .SelectMany(root => continuation.Changes(from, to, at => at.Grows(at.Within.MinBy(z => (z - root).Magnitude))))
                .Where(change => Unstable(change.Before.Value) != Unstable(change.After.Value));

    private IEnumerable<Bifurcation> WithinFace(Node<Equilibrium> from, Node<Equilibrium> to)
    {
        bool inTail = Math.Max(continuation.Advance(from), continuation.Advance(to)) < Tail;
        if (inTail || from.Value.Within.Concat(to.Value.Within).Any(value => double.IsNaN(value.Real)))
            yield break;
        foreach (var (before, after) in Crossings(from, to))
        {
            if (Math.Max(Margin(before), Margin(after)) > Abrupt * Math.Max(Margin(from), Margin(to)))
            {
                yield return At(BifurcationTypes.BorderCollision, before, after, from.Heading, Turns(from, to));
            }
            else if (Flips(before, before.Value.Within))
            {
                yield return At(BifurcationTypes.Flip, before, after, before.Heading);
            }
            else if ((Unstable(before.Value) - Unstable(after.Value)) % 2 != 0)
            {
                yield return At(
                    Turns(from, to) ? BifurcationTypes.Fold : BifurcationTypes.Transcritical, before, after, from.Heading, Turns(from, to));
            }
            else if (HopfNormalForm.CriticalPair(before.Value) is { } pair && HopfNormalForm.Damping(before.Value, pair) < Abrupt)
            {
                string type = LossOfStability.Of(before.Value.Face).OfPair;
                yield return At(type, before, after, before.Heading) with { Hopf = normalForm.At(before.Value, pair) };
            }
            else
            {
                // Two real eigenvalues cross at once, as symmetry makes them.
                yield return At(BifurcationTypes.Transcritical, before, after, from.Heading);
            }
        }
    }
}
