using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.LongRuns;

/// <summary>
/// Follows up a <see cref="NearReturn"/>, a turn of that many laps at a time. It is a cycle when the turns converge, the tangent shows a
/// multiplier inside the unit circle, and no fewer laps would do. A drift is the change in a turn.
/// </summary>
internal sealed class PeriodicOrbitTest(Slots slots, Orbit orbit, Tally tally)
{
    /// <summary>Below the first gap an orbit is not called chaos, and below the second it is followed at a tight tolerance.</summary>
    public const double NearGap = 3e-3;
    public const double FinalGap = 1e-4;

    /// <summary>
    /// A lead is dropped at this gap, or if <see cref="PatientTurns"/> have not cut the gap to <see cref="Progress"/> of itself.
    /// </summary>
    private const double LostGap = 0.15;
    private const double PatientTurns = 8;
    private const double Progress = 0.93;

    /// <summary>After this many leads that nearly closed and did not, the orbit is too near a bifurcation for this test.</summary>
    private const double MostNearMisses = 3;

    /// <summary>
    /// The same holds after this many turns that nearly closed, or were spent on an old lead, as when jumps keep overshooting.
    /// </summary>
    private const double MostNearTurns = 400;

    /// <summary>The most that all drifts to come may add up to.</summary>
    private const double Remainder = 1e-5;

    /// <summary>
    /// Beside a conserved total the leading multiplier is 1, to within <see cref="Neutral"/>, and drifts must be this small.
    /// </summary>
    private const double Noise = 5e-8;
    private const double Neutral = 1e-4;

    /// <summary>
    /// The share by which the exponent may differ from turn to turn. If it never settles, its mean over many turns serves.
    /// </summary>
    private const double Agreement = 0.04;
    private const double ManyTurns = 32;

    /// <summary>
    /// Drifts are summed to their limit if a recurrence fits them to this share, and the limit is within the longest jump.
    /// </summary>
    private const double Misfit = 0.05;
    private const double LongestJump = 0.03;

    /// <summary>A smaller unforced oscillation may be a slow spiral.</summary>
    private const double LeastSwing = 0.05;

    /// <summary>Under forcing, a swing that is not this many times the gap may be all convergence.</summary>
    private const double ClearSwing = 1e3;

    private readonly NearReturn nearReturn = new(slots, orbit);
    private readonly Stretch turn = Stretch.In(slots, "turn", tally);
    private readonly Expr[] start = slots.Add("turn start", orbit.Size);
    private readonly Expr[] driftBefore = slots.Add("drift before", orbit.Size);
    private readonly Expr[] tangent = slots.Add("last tangent", orbit.Size), tangentBefore = slots.Add("tangent before", orbit.Size);
    private readonly Expr[] leftOut = slots.Add("left out of tangent", orbit.Size);
    private readonly Expr laps = slots.Add("laps in turn"), repeatsAt = slots.Add("repeats at");
    private readonly Expr turns = slots.Add("turns"), drifts = slots.Add("drifts"), nearMisses = slots.Add("near misses");
    private readonly Expr nearTurns = slots.Add("near turns");
    private readonly Expr lastGrowth = slots.Add("last growth"), allGrowth = slots.Add("growth of turns");
    private readonly Expr lastModulus = slots.Add("last modulus"), markedGap = slots.Add("marked gap");

    /// <summary>The laps in a turn. 0 while there is no lead.</summary>
    public Expr Lag { get; } = slots.Add("lag");

    /// <summary>The largest drift of the last turn, among the states that matter, relative to the swing.</summary>
    public Expr Gap { get; } = slots.Add("gap");

    /// <summary>For a dying species, its invasion rate times the period.</summary>
    public Expr[] Drift { get; } = slots.Add("turn drift", orbit.Size);

    /// <summary>The logarithm of the leading non-trivial multiplier among the survivors.</summary>
    public Expr Exponent { get; } = slots.Add("floquet exponent");

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, [Lag, Gap], [0, 1]);
        nearReturn.Restart(phase, when);
    }

    /// <summary>Adds a lap to the evidence.</summary>
    /// <param name="phase">Runs at the end of each lap.</param>
    /// <param name="lap">That lap.</param>
    /// <param name="times">At which the rates of dying species are checked.</param>
    public Outcome Judge(Phase phase, Lap lap, Expr[] times)
    {
        int n = orbit.Size;
        var whole = turn.Then(lap.Stretch);
        Expr follows = Lag > 0, ends = follows & (laps + 1 >= Lag);
        var drift = lap.Since(start);
        var fading = Vector(n, i => lap.IsGone(i, whole.High) | ((lap.Depth(i, whole.High[i]) > Thresholds.ScarceDepth) & (drift[i] < 0)));
        var dying = Vector(n, i => lap.IsGone(i, whole.High) | (fading[i] & (drifts >= 1) & LosesSteadily(i, lap, drift[i])));
        var swing = Largest(Vector(n, i => Select(fading[i], 0, lap.Swing(i, whole))));
        var scale = lap.IsForced ? 1 : Min(swing, 1);
        Expr gap = lap.Largeness(drift, fading, whole.High) / scale, fullGap = lap.Largeness(drift, dying, whole.High) / scale;

        // The tangent measures nothing across a change in the states that it follows.
        var unfollowed = Vector(n, i => dying[i] | (fading[i] & (leftOut[i] > 0)));
        var changes = Any(Vector(n, i => !Equal(Select(unfollowed[i], 1, 0), leftOut[i])));
        var (exponent, isKnown) = Multiplier(lap, whole.Growth);
        isKnown &= !changes & All(Vector(n, i => dying[i] | !unfollowed[i]));
        var worst = Max(fullGap, Gap);
        var converges = orbit.Field.HasNeutralDirection
            ? (exponent < Neutral) & (worst < Noise)
            : worst < Remainder * (1 - Exp(exponent));
        var isPlain = lap.IsForced
            ? (swing < Thresholds.LeastForcedSwing) | (swing > ClearSwing * Max(worst, Select(Any(dying), Remainder, 0)))
            : swing >= LeastSwing;
        var shortens = ends & (repeatsAt > 0) & (gap < FinalGap);
        var isCycle = ends & !shortens & (drifts >= 1) & isKnown & converges & isPlain
            & All(times.Select(t => DyingTest.SameWithoutThem(orbit, dying, drift, whole.Elapsed, Remainder, t)));

        var living = Vector(n, i => Select(fading[i], 0, drift[i]));
        var (jumps, landing, modulus) = Extrapolate(lap, living, fading, scale);
        jumps &= ends & !isCycle & !shortens & (gap > Remainder * (1 - modulus) / 4);
        var isChecked = ends & (drifts > 0) & Equal(Floor(drifts / PatientTurns) * PatientTurns, drifts);
        var drops = ends & !isCycle & !jumps & !shortens & (!(gap < LostGap) | (isChecked & !(fullGap < Progress * markedGap)));

        // Within a turn.
        phase.Set([laps, .. turn.All], [laps + 1, .. whole.All]);
        phase.When((repeatsAt <= 0) & (gap < Thresholds.SamePoint), repeatsAt, laps + 1);

        // From one turn to the next.
        phase.When(
            ends, [turns, drifts, Gap, Exponent, lastModulus, lastGrowth], [turns + 1, drifts + 1, gap, exponent, modulus, whole.Growth]);
        phase.When(ends, allGrowth, Select(turns >= 2, allGrowth + whole.Growth, 0));
        phase.When(ends, [.. driftBefore, .. Drift, .. tangentBefore, .. tangent], [.. Drift, .. drift, .. tangent, .. lap.Tangent]);
        phase.When(ends & (isChecked | (drifts <= 0)), markedGap, fullGap);
        phase.When(ends & ((gap < FinalGap) & !(Gap < FinalGap)), drifts, 0);
        phase.When(ends & changes, [turns, .. leftOut], [0, .. Vector(n, i => Select(unfollowed[i], 1, 0))]);
        phase.When(jumps, [drifts, Gap], [0, Min(gap, FinalGap / 2)]);

        var lead = nearReturn.Watch(phase, lap, follows);
        phase.When(lead > 0, [Lag, Gap], [lead, 1]);
        phase.When(shortens, Lag, repeatsAt);
        phase.When((lead > 0) | shortens, [turns, drifts, .. tangent], [0, 0, .. lap.Tangent]);
        phase.When(drops, [Lag, Gap], [0, 1]);
        nearReturn.Reject(phase, drops & isChecked, gap);
        phase.When(drops & (gap < NearGap), nearMisses, nearMisses + 1);
        phase.When(ends & ((gap < NearGap) | (turns >= ManyTurns)), nearTurns, nearTurns + 1);
        var begins = ends | !follows;
        phase.When(begins, [laps, repeatsAt, .. turn.All], [0, 0, .. turn.Empty]);
        phase.When(begins, start, Vector(n, i => Select(jumps, landing[i], lap.Point[i])));

        var givesUp = (phase[nearMisses] >= MostNearMisses) | (nearTurns >= MostNearTurns)
            | (lap.IsForced ? Expr.False : ends & !(swing >= LeastSwing));
        return new Outcome(isCycle, givesUp, whole, dying, Vector(n, i => ends & unfollowed[i]), jumps, landing);
    }

    // Under forcing, a trickle in one season could feed any other species unseen.
    private Expr LosesSteadily(int i, Lap lap, Expr drift) =>
        lap.IsForced && orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False : DyingTest.LosesSteadily(drift, Drift[i]);

    private (Expr Exponent, Expr IsKnown) Multiplier(Lap lap, Expr growth)
    {
        // Scaled so that the last turn's factor is 1, which keeps any multiplier within range.
        var older = Exp(Clamp(growth - lastGrowth, -30, 30));
        var fit = new LinearRecurrence(Vector(orbit.Size, i => older * tangentBefore[i]), tangent, lap.Tangent);
        var latest = growth + Select((turns >= 1) & (fit.Modulus > 0), Log(fit.Modulus), 0);
        var isLost = Max(latest, Exponent) < Lag * Thresholds.LeastExponentPerLap;
        var agrees = (turns >= 2) & (isLost | (Abs(latest - Exponent) < (Agreement * Abs(latest)) + Neutral));
        return (Select(agrees | (turns < ManyTurns), latest, (allGrowth + growth) / (turns - 1)), agrees | (turns >= ManyTurns));
    }

    // The multiplier must be steady to a small share of its distance from 1. Near a fold that falls short of the limit, so it passes no
    // ghost.
    private (Expr Jumps, Expr[] Landing, Expr Modulus) Extrapolate(Lap lap, Expr[] drift, Expr[] fading, Expr scale)
    {
        int n = orbit.Size;
        var fit = new LinearRecurrence(
            Vector(n, i => Select(fading[i], 0, driftBefore[i])), Vector(n, i => Select(fading[i], 0, Drift[i])), drift);
        var remainder = fit.Remainder;
        var fits = (drifts >= 3) & (fit.SquaredMisfit < Misfit * Misfit) & (Abs(fit.Modulus - lastModulus) < 2 * Misfit * (1 - fit.Modulus))
            & All(remainder.Select(move => Abs(move) < LongestJump * scale));

        // A straight line in the logarithms would not keep a conserved total.
        var landing = Vector(n, i => lap.Point[i] + (remainder[i] * lap.Gauge.Unit(i)));
        return (orbit.Field.HasNeutralDirection ? Expr.False : fits, landing, fit.Modulus);
    }

    /// <param name="IsCycle">Whether the turn just ended is one.</param>
    /// <param name="GivesUp">Whether the trajectory needs a finer test.</param>
    /// <param name="Turn">That turn.</param>
    /// <param name="Dying">For each state, whether it dies out on it.</param>
    /// <param name="Unfollowed">Whether the tangent is to leave a state out from now on. A dying logarithm has a multiplier of 1.</param>
    /// <param name="Jumps">Whether the trajectory is to go on from the landing.</param>
    /// <param name="Landing">In the gauge.</param>
    public sealed record Outcome(Expr IsCycle, Expr GivesUp, Stretch Turn, Expr[] Dying, Expr[] Unfollowed, Expr Jumps, Expr[] Landing);
}
