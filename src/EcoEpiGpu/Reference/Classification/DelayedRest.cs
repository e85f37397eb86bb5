using System.Numerics;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Decides whether a trajectory with delays has come to rest for good: its whole history is near a root, every characteristic root there
/// has a negative real part, and over that distance the equations are too nearly linear to change that.
/// </summary>
/// <param name="dynamics">The model.</param>
/// <param name="parameters">Of the field.</param>
/// <param name="lowest">Of each coordinate that is not delayed, over at least the whole history.</param>
/// <param name="highest">Likewise.</param>
/// <param name="peak">Of each coordinate.</param>
internal sealed class DelayedRest(ModelDynamics dynamics, double[] parameters, double[] lowest, double[] highest, double[] peak)
{
    private const double UsualReach = CalmTest.UsualReach;

    /// <summary>How near a history must be on the reference path, which has not seen it shrink.</summary>
    private const double PlainReach = 1e-3;

    /// <summary>The share by which a root's rate may differ from the one that a spiral has shown.</summary>
    private const double Agreement = 0.3;

    /// <summary>This near, it is on the root as far as the integrator can tell. A threshold or a family of roots needs that.</summary>
    private const double Touching = 2e-6;

    /// <summary>A history that keeps within this is not going to leave, whatever holds it.</summary>
    private const double Stuck = 1e-11;

    /// <summary>A calm that was not at a stable root is next looked for within this share of the reach.</summary>
    private const double Retreat = 0.01;

    /// <summary>A real part below this share of the fastest rate is rounding.</summary>
    private const double Marginal = 1e-12;

    /// <summary>The share by which a vanishing species' rate may differ from its mean over the history.</summary>
    private const double Steadiness = 0.01;

    private readonly double[] low = dynamics.ValuesOf(lowest), high = dynamics.ValuesOf(highest);
    private readonly double[] sizes = [.. dynamics.ValuesOf(peak[..lowest.Length]).Select(size => size > 0 ? size : 1)];

    /// <summary>
    /// The rate at which a small orbit was seen to contract, or 0. If the root's is the same, the nonlinear terms are too weak to hold a
    /// cycle between the two.
    /// </summary>
    public double SpiralRate { get; init; }

    /// <summary>The species that are known to die out together in a ratio, with their rates.</summary>
    private Dictionary<int, double> Vanishing { get; init; } = [];

    private IEnumerable<int> States => Enumerable.Range(0, low.Length);

    public static double FirstReach(ModelDynamics dynamics) =>
        dynamics.Field.HasThresholds || dynamics.Field.HasNeutralDirection ? Touching / 2 : UsualReach;

    /// <summary>On the reference path. Null if the trajectory is to go on.</summary>
    public static Verdict? Examine(ModelDynamics dynamics, Integrator integrator)
    {
        var history = integrator.History!;
        if (history.Now < history.LongestLag)
            return null;
        var (lowest, highest) = history.Range();
        var rest = new DelayedRest(dynamics, integrator.Parameters, lowest, highest, integrator.Peak)
        {
            Vanishing = InRatio(dynamics, integrator, history.Samples(2)[^1]),
        };
        return rest.Weigh(PlainReach).Verdict;
    }

    /// <summary>The verdict on a calm within that reach, or else the reach within which to look next.</summary>
    public (Verdict? Verdict, double Reach) Judge(double reach)
    {
        var (verdict, wanted) = Weigh(2 * (SpiralRate < 0 ? Kernels.Classification.Equilibria.RestTest.SpiralAmplitude : UsualReach));
        reach = wanted > 0 ? Math.Min(reach / 3, wanted) : Retreat * reach;
        return (verdict ?? (reach < Stuck ? Reasons.Undecided(Reasons.UnprovenRest) : null), reach);
    }

    private static Dictionary<int, double> InRatio(ModelDynamics dynamics, Integrator integrator, double[] oldest)
    {
        double[] y = integrator.Y, rates = dynamics.ChartedRates(y, integrator.Parameters);
        int[] scarce = [.. Enumerable.Range(0, dynamics.Size).Where(i =>
            dynamics.IsLogarithmic(i) && !dynamics.IsAbsent(i, y[i]) && y[i] < integrator.Peak[i] - Thresholds.FadedDepth)];
        int[] present = Array.FindAll(scarce, i => i < oldest.Length);
        bool IsSteady(int i) => Math.Abs(y[i] - oldest[i] - (rates[i] * integrator.History!.LongestLag)) <= Steadiness * (oldest[i] - y[i]);
        return scarce.Any(i => dynamics.IsInRatio[i]) && present.All(IsSteady)
            && VanishingRatio.Rates(dynamics, integrator, scarce) is not null
                ? present.ToDictionary(i => i, i => rates[i])
                : [];
    }

    private bool IsScarce(int i) => dynamics.Field.IsSpecies(i) && high[i] < 2 * UsualReach * sizes[i];

    // Without a verdict, the distance that would do; or 0 if none would. In a family of roots Newton's method cannot tell who is dying.
    private (Verdict? Verdict, double Wanted) Weigh(double reach)
    {
        bool IsGone(int i) =>
            Vanishing.ContainsKey(i) || (dynamics.Field.IsSpecies(i) && high[i] < Thresholds.TraceMargin * VectorField.Trace);
        var found = Weigh(reach, IsGone);
        return found is (null, 0) && States.Any(i => IsScarce(i) && !IsGone(i)) ? Weigh(reach, i => IsGone(i) || IsScarce(i)) : found;
    }

    private (Verdict? Verdict, double Wanted) Weigh(double reach, Func<int, bool> isDead)
    {
        var root = new DelayedRoot(
            dynamics, parameters, [.. States.Select(i => isDead(i) ? 0 : (low[i] + high[i]) / 2)], sizes,
            [.. States.Select(i => Vanishing.ContainsKey(i) ? high[i] : 0)]);
        if (!root.Polish(IsScarce))
            return (null, 0);
        double[] offsets = [.. States.Select(i => Math.Max(high[i] - root.X[i], root.X[i] - low[i]))], rates = root.Rates;
        double distance = States.Max(i => offsets[i] / root.Unit(i));

        // A species that is not there is not asked whether it could invade. Nothing may feed a dead one.
        int[] there = [.. States.Where(i => !dynamics.IsAbsent(i, highest[i]) && !Vanishing.ContainsKey(i))];
        bool StaysDead(int i) => rates[i] == 0 || Vanishing.ContainsKey(i) || (!there.Contains(i) && rates[i] < 0);
        if (!(distance <= reach) || !States.Where(root.IsDead).All(StaysDead))
            return (null, 0);
        int[] dead = Array.FindAll(there, root.IsDead);
        var invaders = dead.Length > 0 ? root.Among(dead) : null;
        Complex[] invasions = [.. dead.Select((_, k) => invaders!.Around(k).Rightmost(1) is [var lead, ..] ? lead : double.NaN)];

        // A species that nears zero in swings would have to cross it.
        if (invasions.Any(growth => growth.Real > 0 || (growth.Imaginary != 0 && distance > Touching)))
            return (null, 0);
        double[] invasion =
            [.. States.Select(i => dead.Contains(i) ? invasions[Array.IndexOf(dead, i)].Real : Vanishing.GetValueOrDefault(i, double.NaN))];
        return there.Length == 0 ? (AtRest(root, [], isFamily: false, invasion), 0) : WeighRoots(root, there, offsets, distance, invasion);
    }

    private (Verdict? Verdict, double Wanted) WeighRoots(
        DelayedRoot root, int[] there, double[] offsets, double distance, double[] invasion)
    {
        var equation = root.Among(there);
        bool isFamily = equation.Nullity > 0;
        if (equation.Rightmost(1, isFamily) is not { } roots)
            return (null, 0);
        double rate = roots.Length > 0 ? roots[0].Real : double.NegativeInfinity;
        if (!(rate < -Marginal * (equation.AtRest.Diagonal().AbsoluteMaximum() + roots.FirstOrDefault().Magnitude)))
            return (distance < Stuck ? Reasons.Undecided(rate > 0 ? Reasons.UnstableRest : Reasons.OnThreshold) : null, 0);
        double excess = isFamily || dynamics.Field.HasThresholds ? distance / Touching
            : SpiralRate < 0 && Math.Sqrt(Math.Abs(1 - (rate / SpiralRate)) / Agreement) <= 1 ? 0
            : root.Excess(there, offsets, rate);
        return excess <= 1 ? (AtRest(root, roots, isFamily, invasion), 0) : (null, distance / (2 * excess));
    }

    private Verdict AtRest(DelayedRoot root, Complex[] roots, bool isFamily, double[] invasion) =>
        dynamics.Verdicts.AtRest(dynamics.WithPast(root.X), parameters) with
        {
            Rate = isFamily ? 0 : roots.Select(z => z.Real).Concat(Vanishing.Values).Select(rate => (double?)rate).Max(),
            Evidence = new Evidence { Eigenvalues = roots, InvasionRates = dynamics.Verdicts.InModelOrder(invasion) },
        };
}
