using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Follows up a <see cref="NearReturn"/>, a turn of that many returns at a time. It is a cycle when the turns converge, the tangent shows a
/// multiplier inside the unit circle, and no fewer returns would do. A drift is the change in a turn.
/// </summary>
internal sealed class PeriodicOrbitTest(Slots slots, Orbit orbit, Statistics statistics)
{
    /// <summary>A tangent that has shrunk by more e-folds than this met a flat piece of a map, and has no rate.</summary>
    public const double WipedOut = -500;

    /// <summary>Below the first gap an orbit is not called chaos, and below the second it is followed at a tight tolerance.</summary>
    public const double NearGap = 3e-3;
    public const double FinalGap = 1e-4;

    /// <summary>
    /// A lead is dropped at this gap, or if <see cref="PatientTurns"/> have not cut the gap to <see cref="Progress"/> of itself.
    /// </summary>
    private const double LostGap = 0.15;
    private const double PatientTurns = 8;
    private const double Progress = 0.93;

    /// <summary>A slower one is kept until the tangent has shrunk by this many e-folds, which the gap should have done too.</summary>
    private const double MostUnseenDecay = 1.5;

    /// <summary>
    /// After this many steps, and many turns, on leads that nearly closed or were old, the orbit is too near a bifurcation for this test.
    /// </summary>
    private const double MostNearSteps = 200_000;

    /// <summary>Jumps that stop short of a limit could go on for ever, and so could those that cut the corners of a spiral.</summary>
    private const double MostJumps = 200;

    /// <summary>The most that all drifts to come may add up to.</summary>
    private const double Remainder = 1e-5;

    /// <summary>
    /// Beside a conserved total the leading multiplier is 1, to within <see cref="Neutral"/>, and drifts must be this small.
    /// </summary>
    private const double Noise = 5e-8;
    private const double Neutral = 1e-4;

    /// <summary>In tolerances: the drift of the total itself, which comes on top.</summary>
    private const double DriftPerStep = 0.1;

    /// <summary>
    /// The share by which the exponent may differ from turn to turn. If it never settles, its mean over the later turns serves.
    /// </summary>
    private const double Agreement = 0.04;
    private const double ManyTurns = 32, MostTurns = 96;

    /// <summary>
    /// Returns that flip for ever have doubled, however slightly. The doubled turn is halved again only if they come this close.
    /// </summary>
    private const double FinestSplitting = 4 * Remainder;

    /// <summary>In tolerances: the least loss in a turn that cannot be the integrator's error.</summary>
    private const double ClearLoss = 1e4;

    /// <summary>A smaller unforced oscillation may be a slow spiral.</summary>
    private const double LeastAmplitude = 0.01;

    /// <summary>Under forcing, an amplitude that is not this many times the gap may be all convergence.</summary>
    private const double ClearAmplitude = 1e3;

    private readonly NearReturn nearReturn = new(slots, orbit);
    private readonly Segment turn = Segment.In(slots, "turn", statistics);
    private readonly Expr[] start = slots.Add("turn start", orbit.Size);
    private readonly Expr[] lastDrift = slots.Add("turn drift", orbit.Size);
    private readonly Extrapolation extrapolation = new(slots, orbit);
    private readonly PastAgreement? past = orbit.Field.HasDelays ? new(slots, orbit.Field) : null;
    private readonly Expr[] tangent = slots.Add("last tangent", orbit.Size), tangentBefore = slots.Add("tangent before", orbit.Size);
    private readonly Expr[] leftOut = slots.Add("left out of tangent", orbit.Size);
    private readonly Expr firstLag = slots.Add("first lag");
    private readonly Expr returns = slots.Add("returns in turn"), repeatsAt = slots.Add("repeats at");
    private readonly Expr turns = slots.Add("turns"), drifts = slots.Add("drifts"), jumpsMade = slots.Add("jumps");
    private readonly Expr nearSteps = slots.Add("near steps"), stepsBefore = slots.Add("steps before turn");
    private readonly Expr lastGrowth = slots.Add("last growth"), laterGrowth = slots.Add("growth of later turns");
    private readonly Expr markedGap = slots.Add("marked gap"), sinceMark = slots.Add("growth since mark");

    /// <summary>The returns in a turn. 0 while there is no lead.</summary>
    public Expr Lag { get; } = slots.Add("lag");

    /// <summary>The largest drift of the last turn, among the states that matter, relative to the amplitude.</summary>
    public Expr Gap { get; } = slots.Add("gap");

    /// <summary>The logarithm of the leading non-trivial multiplier among the survivors.</summary>
    public Expr Exponent { get; } = slots.Add("floquet exponent");

    /// <summary>What could change its mind, once the phase has run.</summary>
    public Awaited Awaits(Phase phase)
    {
        var (follows, lead) = (phase[Lag] > 0, nearReturn.Awaits(phase));
        return new Awaited(
            Select(follows, phase[Lag] - phase[returns], lead.Returns),
            Vector(orbit.Size, i => Select(follows, phase[start[i]], lead.Point[i])),
            Select(follows, Select(phase[repeatsAt] > 0, 0, Thresholds.SamePoint), lead.Reach),
            Select(follows, double.MaxValue / 2, lead.MostGrowth));
    }

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, [Lag, Gap], [0, 1]);
        nearReturn.Restart(phase, when);
    }

    /// <summary>Adds a return to the evidence.</summary>
    /// <param name="phase">Runs at the end of each return.</param>
    /// <param name="latest">That return.</param>
    /// <param name="times">At which the rates of dying species are checked.</param>
    /// <param name="hasParted">Whether the trajectory has lately been chaotic, and so comes near closing by chance.</param>
    /// <param name="isEarly">Whether a jump along a torus would spoil no evidence of it.</param>
    /// <param name="mayJump">Whether the trajectory can be moved at all.</param>
    public Outcome Judge(Phase phase, PoincareReturn latest, Expr[] times, Expr hasParted, Expr isEarly, Expr mayJump)
    {
        int n = orbit.Size;
        var whole = turn.Then(latest.Segment);
        Expr follows = Lag > 0, count = returns + latest.Count, ends = follows & (count >= Lag);
        var drift = latest.Since(start);
        var fading = Vector(n, i => latest.Fades(i, drift[i], whole.High));
        var dying = Vector(n, i => latest.IsGone(i, whole.High) | (fading[i] & (drifts >= 1) & LosesSteadily(i, latest, drift[i])));
        var isClass = Vector(n, i => latest.IsEmptyClass(i) & !latest.IsGone(i, whole.High)
            & !(latest.Depth(i, whole.High[i]) > Thresholds.ScarceDepth));
        var dead = Vector(n, i => dying[i] & !isClass[i]);
        var amplitude = Largest(Vector(n, i => Select(fading[i] & !isClass[i], 0, latest.Amplitude(i, whole))));
        var scale = latest.IsForced ? 1 : Min(amplitude, 1);
        Expr gap = latest.Largeness(drift, fading, whole.High) / scale, fullGap = latest.Largeness(drift, dying, whole.High) / scale;

        // The tangent measures nothing across a change in the states that it follows.
        var unfollowed = Vector(n, i => dying[i] | (fading[i] & (leftOut[i] > 0)));
        var changes = Any(Vector(n, i => !Equal(Select(unfollowed[i], 1, 0), leftOut[i])));
        var (exponent, isKnown) = Multiplier(latest, whole.Growth);
        isKnown &= !changes & All(Vector(n, i => dying[i] | !unfollowed[i]));
        var worst = Max(fullGap, Gap);
        var converges = orbit.Field.HasNeutralDirection
            ? (exponent < Neutral) & (worst < Noise + (DriftPerStep * orbit.Tolerance * (orbit.Steps - stepsBefore)))
            : worst < Remainder * (1 - Exp(exponent));
        var isPlain = latest.IsForced
            ? (amplitude < Thresholds.LeastForcedAmplitude) | (amplitude > ClearAmplitude * Max(worst, Select(Any(dying), Remainder, 0)))
            : amplitude >= LeastAmplitude;
        var shortens = ends & (repeatsAt > 0) & (gap < FinalGap);
        var isCycle = ends & !shortens & (drifts >= 1) & isKnown & converges & isPlain
            & (past?.Holds(phase, latest, ends, gap < FinalGap, whole.Elapsed) ?? Expr.True)
            & All(times.Select(t => DyingTest.SameWithoutThem(orbit, dead, drift, whole.Elapsed, Remainder, t)));

        var depths = Vector(n, i => Select(latest.IsGone(i, whole.High) | isClass[i], double.MaxValue,
            latest.Depth(i, whole.High[i])));
        var jump = extrapolation.After(phase, ends, drift, depths, scale, (jumpsMade < MostJumps) & ((Lag <= 1) | isEarly | hasParted));
        var landing = Vector(n, i => latest.Point[i] + (jump.Move[i] * latest.Scaling.Unit(i)));
        var jumps = mayJump & jump.IsSound & !isCycle & !shortens & ((jumpsMade < MostJumps) | (Lag <= 1))
            & (fullGap > Max(Remainder * (1 - jump.Multiplier) / 4, Noise / 10));
        var isChecked = ends & (drifts > 0) & Equal(Floor(drifts / PatientTurns) * PatientTurns, drifts);
        Expr progresses = fullGap < Progress * markedGap, grown = sinceMark + whole.Growth;
        var mayYetClose = (gap < NearGap) & (grown < -Neutral * PatientTurns) & (grown > -MostUnseenDecay);
        var drops = ends & !isCycle & !jumps & !shortens & (!(gap < LostGap) | (isChecked & !progresses & !mayYetClose));

        var flips = Dot(Vector(n, i => Select(fading[i], 0, drift[i])), lastDrift) < 0;
        var doubles = drops & (gap < NearGap) & flips & (2 * Lag <= NearReturn.LongestWindow);
        drops &= !doubles;

        // Within a turn.
        phase.Set([returns, .. turn.All], [count, .. whole.All]);
        var repeats = (gap < Select(Lag > firstLag, FinestSplitting, Thresholds.SamePoint))
            & ((past?.Gap(latest) ?? 0) < Thresholds.SamePoint);
        phase.When((repeatsAt <= 0) & repeats, repeatsAt, count);

        // From one turn to the next.
        phase.When(ends, [turns, drifts, Gap, Exponent, lastGrowth], [turns + 1, drifts + 1, gap, exponent, whole.Growth]);
        foreach (int i in Enumerable.Range(0, n))
            phase.When(isCycle & dying[i] & isClass[i], Exponent, Max(drift[i], phase[Exponent]));
        phase.When(ends, laterGrowth, Select(turns >= ManyTurns, laterGrowth + whole.Growth, 0));
        phase.When(ends, [.. lastDrift, .. tangentBefore, .. tangent], [.. drift, .. tangent, .. latest.Tangent]);
        phase.When(ends, sinceMark, grown);
        phase.When(ends & ((isChecked & progresses) | (drifts <= 0)), [markedGap, sinceMark], [fullGap, 0]);
        phase.When(ends & ((gap < FinalGap) & !(Gap < FinalGap)), [drifts, turns], [0, Min(turns + 1, 2)]);
        phase.When(ends & changes, [turns, .. leftOut], [0, .. Vector(n, i => Select(unfollowed[i], 1, 0))]);
        phase.When(jumps, [drifts, turns, jumpsMade], [0, Min(phase[turns], 1), jumpsMade + 1]);

        var lead = nearReturn.Watch(phase, latest, follows);
        phase.When(lead > 0, [Lag, firstLag, Gap], [lead, lead, 1]);
        phase.When(doubles, Lag, 2 * Lag);
        phase.When(shortens, [Lag, firstLag], [repeatsAt, Min(repeatsAt, firstLag)]);
        phase.When((lead > 0) | shortens | doubles, [turns, drifts, .. tangent], [0, 0, .. latest.Tangent]);
        phase.When(drops, [Lag, Gap], [0, 1]);
        nearReturn.Reject(phase, drops & isChecked, gap);
        phase.When(ends & ((gap < NearGap) | (turns >= ManyTurns)), nearSteps,
            nearSteps + Min(orbit.Steps - stepsBefore, MostNearSteps / ManyTurns));
        phase.When(hasParted, nearSteps, 0);
        extrapolation.Restart(phase, (lead > 0) | (ends & (phase[drifts] <= 0)));
        var begins = ends | !follows;
        phase.When(begins, [returns, repeatsAt, stepsBefore, .. turn.All], [0, 0, orbit.Steps, .. turn.Empty]);
        phase.When(begins, start, Vector(n, i => Select(jumps, landing[i], latest.Point[i])));
        past?.BeginTurn(phase, begins, latest, !follows | jumps);

        var isSmall = All(Vector(n, i => dying[i] | (latest.Scaling.AmplitudeAgainstPeak(i) < EquilibriumTest.SpiralAmplitude)));
        return new Outcome(
            new Attractor(isCycle, whole, dead, drift, 0), nearSteps > MostNearSteps, Vector(n, i => ends & unfollowed[i]), jumps, landing,
            Select(ends & isKnown & isSmall & (Lag <= 1), exponent / whole.Elapsed, 0), drops & (Gap < FinalGap) & !(gap < LostGap),
            whole.Times(Select(jumps, jump.Turns, 0)) with { Low = latest.Segment.Low, High = latest.Segment.High },
            ends, (Select(jumps, jump.Multiples.Latest, 0), Select(jumps, jump.Multiples.Earlier, 0)));
    }

    // Under forcing, a trickle in one season could feed any other species unseen.
    private Expr LosesSteadily(int i, PoincareReturn latest, Expr drift) =>
        latest.IsForced && orbit.Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : DyingTest.LosesSteadily(drift, lastDrift[i], ClearLoss * orbit.Tolerance) | DyingTest.Hastens(orbit, drift, lastDrift[i]);

    private (Expr Exponent, Expr IsKnown) Multiplier(PoincareReturn latest, Expr growth)
    {
        // Scaled so that the last turn's factor is 1, which keeps any multiplier within range.
        var older = Exp(Clamp(growth - lastGrowth, -30, 30));
        var fit = new LinearRecurrence(Vector(orbit.Size, i => older * tangentBefore[i]), tangent, latest.Tangent);
        var newest = growth + Select((turns >= 1) & (fit.Modulus > 0), Log(fit.Modulus), 0);
        var isLost = latest.IsForced ? Expr.False : Max(newest, Exponent) < Lag * Thresholds.LeastExponentPerReturn;
        var fits = fit.SquaredMisfit < Pow(Agreement * (Abs(newest) + Neutral) / 4, 2);
        var agrees = (turns >= 2) & (isLost | (fits & (Abs(newest - Exponent) < (Agreement * Abs(newest)) + Neutral)));
        var isOld = turns >= MostTurns;
        var exponent = Select(agrees | !isOld, newest, (laterGrowth + growth) / (turns + 1 - ManyTurns));

        // A tangent that starts afresh follows the dying again, so beside them it is wiped out only on every other turn.
        var least = Min(growth, lastGrowth);
        var isWiped = orbit.Field.Jumps.Length == 0 ? Expr.False : (turns >= 2) & (least < WipedOut);
        return (Select(isWiped, least, exponent), agrees | isOld | isWiped);
    }

    /// <param name="Cycle">The turn just ended.</param>
    /// <param name="GivesUp">Whether the trajectory needs a finer test.</param>
    /// <param name="Unfollowed">Whether the tangent is to leave a state out from now on. A dying logarithm has a multiplier of 1.</param>
    /// <param name="Jumps">Whether the trajectory is to go on from the landing.</param>
    /// <param name="Landing">In the scaling.</param>
    /// <param name="SpiralRate">The rate at which a small orbit contracts, or 0.</param>
    /// <param name="BreaksOff">Whether turns that had closed have suddenly failed to, as when a grazed section is met once more.</param>
    /// <param name="Skipped">What the turns that a jump leaves out would have added.</param>
    /// <param name="EndsTurn">Whether the return was the last of a turn.</param>
    /// <param name="Multiples">Of the last two drifts, in any jump.</param>
    public sealed record Outcome(
        Attractor Cycle, Expr GivesUp, Expr[] Unfollowed, Expr Jumps, Expr[] Landing, Expr SpiralRate, Expr BreaksOff, Segment Skipped,
        Expr EndsTurn, (Expr Latest, Expr Earlier) Multiples);
}
