using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// The number of returns that seem to make a turn. A <see cref="NearReturn"/> proposes it. It is then shortened if fewer would do, doubled
/// if the turns flip for ever, or dropped if they come no nearer.
/// </summary>
internal sealed class Lead(Slots slots, Orbit orbit, Pace pace)
{
    /// <summary>A lead is dropped at this gap.</summary>
    public const double LostGap = 0.15;

    /// <summary>Or if so many turns have not cut the gap to that share of itself.</summary>
    private const double PatientTurns = 8, Progress = 0.93;

    /// <summary>A slower one is kept until the tangent has shrunk by this many e-folds, which the gap should have done too.</summary>
    private const double MostUnseenDecay = 1.5;

    /// <summary>A doubled turn is halved again only if its returns come this close, however slightly it has doubled.</summary>
    private const double FinestSplitting = 4 * PeriodicOrbitTest.Remainder;

    private readonly NearReturn nearReturn = new(slots, orbit, pace);
    private readonly Expr firstLag = slots.Add("first lag"), repeatsAt = slots.Add("repeats at");
    private readonly Expr markedGap = slots.Add("marked gap"), sinceMark = slots.Add("growth since mark");

    /// <summary>The returns in a turn. 0 while there is no lead.</summary>
    public Expr Lag { get; } = slots.Add("lag");

    /// <summary>Whether a turn that has ended came back to its start sooner.</summary>
    public Expr Shortens(Turn turn) => (repeatsAt > 0) & (turn.Gap < PeriodicOrbitTest.FinalGap);

    /// <summary>What could change it, once the phase has run, with so many returns gone in a turn from that start.</summary>
    public Awaited Awaits(Phase phase, Expr returns, Expr[] start)
    {
        var (follows, next) = (phase[Lag] > 0, nearReturn.Awaits(phase));
        return new Awaited(
            Select(follows, phase[Lag] - returns, next.Returns),
            Vector(orbit.Size, i => Select(follows, start[i], next.Point[i])),
            Select(follows, Select(phase[repeatsAt] > 0, 0, Thresholds.SamePoint), next.Reach),
            Select(follows, double.MaxValue / 2, next.MostGrowth));
    }

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, Lag, 0);
        nearReturn.Restart(phase, when);
    }

    /// <summary>Notes whether the turn is back at its start, within a gap that allows for its past, after that many returns.</summary>
    public void Watch(Phase phase, Turn turn, Expr pastGap, Expr returns)
    {
        var repeats = (turn.Gap < Select(Lag > firstLag, FinestSplitting, Thresholds.SamePoint)) & (pastGap < Thresholds.SamePoint);
        phase.When((repeatsAt <= 0) & repeats, repeatsAt, returns);
    }

    /// <summary>Takes up, changes or drops the lead.</summary>
    /// <param name="phase">Runs at the end of each return.</param>
    /// <param name="latest">That return.</param>
    /// <param name="signature">Of that return.</param>
    /// <param name="turn">So far.</param>
    /// <param name="ends">Whether it has ended.</param>
    /// <param name="isOpen">Whether it has, with neither a verdict nor a skip.</param>
    /// <param name="drifts">The turns before it whose drifts count.</param>
    /// <param name="driftBefore">Of the last of those.</param>
    public Change Revise(
        Phase phase, PoincareReturn latest, Expr signature, Turn turn, Expr ends, Expr isOpen, Expr drifts, Expr[] driftBefore)
    {
        var shortens = ends & Shortens(turn);
        var isChecked = ends & (drifts > 0) & Equal(Floor(drifts / PatientTurns) * PatientTurns, drifts);
        Expr progresses = turn.FullGap < Progress * markedGap, grown = sinceMark + turn.Whole.Growth,
            isNear = turn.Gap < PeriodicOrbitTest.NearGap;
        var mayYetClose = isNear & (grown < -TangentMultiplier.Neutral * PatientTurns) & (grown > -MostUnseenDecay);
        var fails = isOpen & !shortens & (!(turn.Gap < LostGap) | (isChecked & !progresses & !mayYetClose));
        var flips = Dot(Vector(orbit.Size, i => Select(turn.Fading[i], 0, turn.Drift[i])), driftBefore) < 0;
        var doubles = fails & isNear & flips & (2 * Lag <= NearReturn.LongestWindow);
        var drops = fails & !doubles;

        phase.When(ends, sinceMark, grown);
        phase.When(ends & ((isChecked & progresses) | (drifts <= 0)), [markedGap, sinceMark], [turn.FullGap, 0]);
        var proposed = nearReturn.Watch(phase, latest, signature, Lag > 0);
        phase.When(proposed > 0, [Lag, firstLag], [proposed, proposed]);
        phase.When(doubles, Lag, 2 * Lag);
        phase.When(shortens, [Lag, firstLag], [repeatsAt, Min(repeatsAt, firstLag)]);
        phase.When(drops, Lag, 0);
        nearReturn.Reject(phase, drops & isChecked, turn.Gap);
        phase.When(ends | !(Lag > 0), repeatsAt, 0);
        return new(proposed > 0, (proposed > 0) | shortens | doubles, drops);
    }

    /// <param name="Begins">Whether there is a lead where there was none.</param>
    /// <param name="IsNew">Whether that is so, or its lag has changed.</param>
    /// <param name="Drops">Whether there is none any more.</param>
    public sealed record Change(Expr Begins, Expr IsNew, Expr Drops);
}
