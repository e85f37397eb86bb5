using System.Numerics;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>The calm at which a pass is to stop, and the c that a spiral showed at the one before, or 0.</summary>
internal readonly record struct CalmSought(Reach Reach, double Curvature = 0);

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
    private const double UsualReach = CalmTest.UsualReach, SpiralAmplitude = CalmTest.SpiralAmplitude;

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

    public CalmSought Sought { get; init; }

    /// <summary>The species that are known to die out together in a ratio, with their rates.</summary>
    private Dictionary<int, double> Vanishing { get; init; } = [];

    private IEnumerable<int> States => Enumerable.Range(0, low.Length);

    public static CalmSought First(ModelDynamics dynamics)
    {
        double reach = dynamics.Field.HasThresholds || dynamics.Field.HasNeutralDirection ? Touching / 2 : UsualReach;
        return new(new(reach, reach));
    }

    /// <summary>On the reference path. Null if the trajectory is to go on.</summary>
    public static Verdict? Examine(Integrator integrator, ScalarHistory history)
    {
        var dynamics = integrator.Dynamics;
        if (history.Now < history.LongestLag)
            return null;
        var (lowest, highest) = history.Range();
        var rest = new DelayedRest(dynamics, integrator.Parameters, lowest, highest, integrator.Peak)
        {
            Vanishing = InRatio(dynamics, integrator, history),
        };
        return rest.Weigh(PlainReach).Verdict;
    }

    /// <summary>The verdict on a calm that was sought, or else the one to seek next.</summary>
    public (Verdict? Verdict, CalmSought Next) Judge()
    {
        var (found, (range, scarcity)) = (Weigh(2 * (SpiralRate < 0 ? SpiralAmplitude : UsualReach)), Sought.Reach);
        var next = found.IsInvaded && scarcity >= range ? new Reach(range, Retreat * scarcity)
            : found.Wanted > 0 ? new Reach(Math.Min(range / 3, found.Wanted), Math.Min(scarcity / 3, found.Wanted))
            : new Reach(Retreat * range, Retreat * scarcity);
        return (found.Verdict ?? (next.Range < Stuck ? Reasons.Undecided(Reasons.UnprovenRest) : null), new(next, found.Curvature));
    }

    private static Dictionary<int, double> InRatio(ModelDynamics dynamics, Integrator integrator, ScalarHistory history)
    {
        double[] oldest = history.Samples(2)[^1], y = integrator.Y, rates = dynamics.ChartedRates(y, integrator.Parameters);
        int[] scarce = [.. Enumerable.Range(0, dynamics.Size).Where(i =>
            dynamics.IsLogarithmic(i) && !dynamics.IsAbsent(i, y[i]) && y[i] < integrator.Peak[i] - Thresholds.FadedDepth)];
        int[] present = Array.FindAll(scarce, i => i < oldest.Length);
        bool IsSteady(int i) => Math.Abs(y[i] - oldest[i] - (rates[i] * history.LongestLag)) <= Steadiness * (oldest[i] - y[i]);
        return scarce.Any(i => dynamics.IsInRatio[i]) && present.All(IsSteady)
            && VanishingRatio.Rates(dynamics, integrator, scarce) is not null
                ? present.ToDictionary(i => i, i => rates[i])
                : [];
    }

    private bool IsScarce(int i) => dynamics.Field.IsSpecies(i) && high[i] < 2 * UsualReach * sizes[i];

    // In a family of roots Newton's method cannot tell who is dying.
    private Weighing Weigh(double reach)
    {
        bool IsGone(int i) =>
            Vanishing.ContainsKey(i) || (dynamics.Field.IsSpecies(i) && high[i] < Thresholds.TraceMargin * VectorField.Trace);
        var found = Weigh(reach, IsGone);
        return found is (null, 0) && States.Any(i => IsScarce(i) && !IsGone(i)) ? Weigh(reach, i => IsGone(i) || IsScarce(i)) : found;
    }

    private Weighing Weigh(double reach, Func<int, bool> isDead)
    {
        var root = new DelayedRoot(
            dynamics, parameters, [.. States.Select(i => isDead(i) ? 0 : (low[i] + high[i]) / 2)], sizes,
            [.. States.Select(i => Vanishing.ContainsKey(i) ? high[i] : 0)], IsScarce);
        if (!root.Polish())
            return default;
        double[] offsets = [.. States.Select(i => Math.Max(high[i] - root.X[i], root.X[i] - low[i]))], rates = root.Rates;
        double distance = States.Max(i => offsets[i] / root.Unit(i));

        // A species that is not there is not asked whether it could invade. Nothing may feed a dead one.
        int[] there = [.. States.Where(i => !dynamics.IsAbsent(i, highest[i]) && !Vanishing.ContainsKey(i))];
        bool StaysDead(int i) => rates[i] == 0 || Vanishing.ContainsKey(i) || (!there.Contains(i) && rates[i] < 0);
        if (!(distance <= reach) || !States.Where(root.IsDead).All(StaysDead))
            return default;
        int[] dead = Array.FindAll(there, root.IsDead);
        var invaders = dead.Length > 0 ? root.Among(dead) : null;
        Complex[] invasions = [.. dead.Select((_, k) => invaders!.Around(k).Rightmost(1) is [var lead, ..] ? lead : double.NaN)];

        // A species that nears zero in swings would have to cross it.
        if (invasions.Any(growth => growth.Real > 0 || (growth.Imaginary != 0 && distance > Touching)))
            return new() { IsInvaded = invasions.Any(growth => growth.Real > 0) };
        double[] invasion =
            [.. States.Select(i => dead.Contains(i) ? invasions[Array.IndexOf(dead, i)].Real : Vanishing.GetValueOrDefault(i, double.NaN))];
        return there.Length == 0 ? new(AtRest(root, [], isFamily: false, invasion)) : WeighRoots(root, there, offsets, distance, invasion);
    }

    private Weighing WeighRoots(DelayedRoot root, int[] there, double[] offsets, double distance, double[] invasion)
    {
        var equation = root.Among(there);
        bool isFamily = equation.Nullity > 0, isSmooth = !isFamily && !dynamics.Field.HasThresholds;
        if (equation.Rightmost(1, isFamily) is not { } roots)
            return default;
        double rate = roots.Length > 0 ? roots[0].Real : double.NegativeInfinity;
        double fastest = equation.AtRest.Where((_, at) => at % (there.Length + 1) == 0).Max(Math.Abs);
        bool isStable = rate < -Marginal * (fastest + roots.FirstOrDefault().Magnitude);
        var verdict = isStable ? AtRest(root, roots, isFamily, invasion) : null;
        if (isStable && isSmooth && SpiralRate < 0 && Math.Abs(1 - (rate / SpiralRate)) <= Agreement)
            return new(verdict);

        double excess = !isStable ? 0 : isSmooth ? root.Excess(there, offsets, rate) : distance / Touching;
        return isStable && excess <= 1 ? new(verdict)
            : isSmooth && SpiralRate < Math.Min(rate, 0) && roots is [{ Imaginary: > 0 }, ..] ? WeighSpiral(verdict, rate, distance)
            : isStable ? new(null, distance / (2 * excess))
            : new(distance < Stuck ? Reasons.Undecided(rate > 0 ? Reasons.UnstableRest : Reasons.OnThreshold) : null);
    }

    // Beside a Hopf point an orbit at a distance r contracts at the rate σ + c·r² + ..., where σ is the root's (Kuznetsov, 2004). If two
    // distances give one c < 0, the later terms are weak. There is then no cycle if σ < 0, and otherwise one at r² = -σ/c.
    private Weighing WeighSpiral(Verdict? atRest, double rate, double distance)
    {
        double curvature = (SpiralRate - rate) / (distance * distance);
        bool isSure = Math.Abs(1 - (Sought.Curvature / curvature)) <= Agreement;
        return isSure && atRest is not null ? new(atRest)
            : isSure && 2 * Math.Sqrt(rate / -curvature) < SectionMap.LeastAmplitude ? new(Reasons.Undecided(Reasons.SlightCycle))
            : isSure ? default
            : new(null, distance * (UsualReach / SpiralAmplitude)) { Curvature = curvature };
    }

    private Verdict AtRest(DelayedRoot root, Complex[] roots, bool isFamily, double[] invasion) =>
        dynamics.Verdicts.AtRest(dynamics.WithPast(root.X), parameters) with
        {
            Rate = isFamily ? 0 : roots.Select(z => z.Real).Concat(Vanishing.Values).Select(rate => (double?)rate).Max(),
            Evidence = new Evidence { Eigenvalues = roots, InvasionRates = dynamics.Verdicts.InModelOrder(invasion) },
        };

    /// <param name="Verdict">Null if the trajectory must come nearer.</param>
    /// <param name="Wanted">The reach that would then do, or 0 if that is not known.</param>
    private readonly record struct Weighing(Verdict? Verdict, double Wanted = 0)
    {
        /// <summary>Whether a species that seemed to be dying could invade the root.</summary>
        public bool IsInvaded { get; init; }

        public double Curvature { get; init; }
    }
}
