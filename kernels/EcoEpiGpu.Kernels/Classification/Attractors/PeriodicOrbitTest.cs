using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Follows up a <see cref="Lead"/>, a <see cref="Turn"/> at a time. With a leading multiplier μ, all the drifts still to come add up to
/// gap/(1 - |μ|). The orbit is a cycle when that is below <see cref="Remainder"/>, and no fewer returns would do.
/// </summary>
internal sealed class PeriodicOrbitTest(Slots slots, Orbit orbit, Statistics statistics, ReturnMap kind, Closure closure)
{
    /// <summary>Below the first gap an orbit is not called chaos, and below the second it is followed at a tight tolerance.</summary>
    public const double NearGap = 3e-3, FinalGap = 1e-4;

    /// <summary>The most that all drifts to come may add up to.</summary>
    public const double Remainder = 1e-5;

    /// <summary>After this many steps on leads that nearly closed or were old, the orbit is too near a bifurcation for this test.</summary>
    private const double MostNearSteps = 200_000;

    /// <summary>Skips that stop short of a limit could go on for ever, and so could those that cut the corners of a spiral.</summary>
    private const double MostSkips = 200;

    /// <summary>Beside a conserved total μ is 1, and drifts must be this small.</summary>
    private const double Noise = 5e-8;

    /// <summary>In tolerances: the drift of the total itself, which comes on top.</summary>
    private const double DriftPerStep = 0.1;

    private readonly Lead lead = new(slots, orbit, kind.Pace);
    private readonly TangentMultiplier multiplier = new(slots, orbit, kind);
    private readonly Extrapolation extrapolation = new(slots, orbit);
    private readonly Segment sofar = Segment.In(slots, "turn", statistics);
    private readonly Expr[] start = slots.Add("turn start", orbit.Size), lastDrift = slots.Add("turn drift", orbit.Size);
    private readonly Expr returns = slots.Add("returns in turn"), drifts = slots.Add("drifts"), skipsMade = slots.Add("skips");
    private readonly Expr nearSteps = slots.Add("near steps"), stepsBefore = slots.Add("steps before turn");

    public Expr Lag => lead.Lag;

    /// <summary>Of the last turn.</summary>
    public Expr Gap { get; } = slots.Add("gap");

    public Expr Exponent => multiplier.Exponent;

    /// <summary>What could change its mind, once the phase has run.</summary>
    public Awaited Awaits(Phase phase) => lead.Awaits(phase, phase[returns], [.. start.Select(slot => phase[slot])]);

    public void Restart(Phase phase, Expr when)
    {
        phase.When(when, Gap, 1);
        lead.Restart(phase, when);
    }

    /// <summary>Adds a return to the evidence.</summary>
    /// <param name="phase">Runs at the end of each return.</param>
    /// <param name="latest">That return.</param>
    /// <param name="hasParted">Whether the trajectory has lately been chaotic, and so comes near closing by chance.</param>
    /// <param name="isEarly">Whether a skip along a torus would spoil no evidence of it.</param>
    /// <param name="maySkip">Whether the trajectory can be moved at all.</param>
    public Outcome Judge(Phase phase, PoincareReturn latest, Expr hasParted, Expr isEarly, Expr maySkip)
    {
        var turn = new Turn(orbit, kind, latest, sofar.Then(latest.Segment), start, lastDrift, drifts >= 1);
        var signature = closure.Signature(latest.Segment.Elapsed, latest.Segment.Integral);
        Expr count = returns + latest.Count, ends = (Lag > 0) & (count >= Lag), isWhole = ends & !lead.Shortens(turn);
        phase.Set([returns, .. sofar.All], [count, .. turn.Whole.All]);
        phase.When(ends, [drifts, Gap, .. lastDrift], [drifts + 1, turn.Gap, .. turn.Drift]);
        lead.Watch(phase, turn, closure.Gap(signature), count);

        var (exponent, isKnown, unfollowed) = multiplier.Add(phase, ends, latest, turn, Lag);
        var isCycle = isWhole & isKnown & Closes(turn, exponent)
            & closure.Holds(phase, signature, ends, turn.Gap < FinalGap, turn.Whole.Elapsed);
        foreach (var (i, drift) in turn.Drift.Index())
            phase.When(isCycle & turn.Dying[i] & turn.IsClass[i], Exponent, Max(drift, phase[Exponent]));

        // The tolerance tightens here, which moves the orbit.
        var tightens = ends & (turn.Gap < FinalGap) & !(Gap < FinalGap);
        phase.When(tightens, drifts, 0);
        multiplier.Keep(phase, tightens, 2);

        var skip = Skip(phase, turn, ends, isEarly | hasParted, maySkip & isWhole & !isCycle);
        var change = lead.Revise(phase, latest, signature, turn, ends, ends & !isCycle & !skip.IsMade, drifts, lastDrift);
        phase.When(change.Begins | change.Drops, Gap, 1);
        phase.When(change.IsNew, drifts, 0);
        multiplier.Restart(phase, change.IsNew, latest);
        extrapolation.Restart(phase, change.Begins | (ends & (phase[drifts] <= 0)));
        CountNearSteps(phase, ends & ((turn.Gap < NearGap) | (multiplier.Turns >= TangentMultiplier.ManyTurns)), hasParted);
        BeginTurn(phase, ends | !(Lag > 0), skip.Landed(latest.Scaling, latest.Point), signature, skip.IsMade);

        var isSmall = All(turn.Dying.Select((dies, i) => dies | (latest.Scaling.AmplitudeAgainstPeak(i) < RestTest.SpiralAmplitude)));
        return new Outcome(new Attractor(isCycle, turn.Whole, turn.Dead, turn.Drift, 0), skip, ends)
        {
            GivesUp = nearSteps > MostNearSteps,
            Unfollowed = [.. unfollowed.Select(isOut => ends & isOut)],
            SpiralRate = Select(ends & isKnown & isSmall & (Lag <= 1), exponent / turn.Whole.Elapsed, 0),
            BreaksOff = change.Drops & (Gap < FinalGap) & !(turn.Gap < Lead.LostGap),
            Skipped = turn.Whole.Times(Select(skip.IsMade, skip.Turns, 0)) with { Low = latest.Segment.Low, High = latest.Segment.High },
        };
    }

    // For two turns running, and as it would without the species that are dying.
    private Expr Closes(Turn turn, Expr exponent)
    {
        var gap = Max(turn.FullGap, Gap);
        var converges = orbit.Field.HasNeutralDirection
            ? (exponent < TangentMultiplier.Neutral) & (gap < Noise + (DriftPerStep * orbit.Tolerance * (orbit.Steps - stepsBefore)))
            : gap < Remainder * (1 - Exp(exponent));
        return (drifts >= 1) & converges & kind.IsPlain(turn.Amplitude, Max(gap, Select(Any(turn.Dying), Remainder, 0)))
            & All(kind.Times.Select(t => DyingTest.SameWithoutThem(orbit, turn.Dead, turn.Drift, turn.Whole.Elapsed, Remainder, t)));
    }

    // None is made once the gap is so small that the turns would close sooner by themselves.
    private Skip Skip(Phase phase, Turn turn, Expr ends, Expr spoilsNoTorus, Expr isAllowed)
    {
        Expr hasSkipsLeft = skipsMade < MostSkips, isSimple = Lag <= 1;
        var skip = extrapolation.After(phase, ends, turn.Drift, turn.Depths, turn.Scale, hasSkipsLeft & (isSimple | spoilsNoTorus));
        var pays = turn.FullGap > Max(Remainder * (1 - skip.Multiplier) / 4, Noise / 10);
        skip = skip with { IsMade = skip.IsMade & isAllowed & (hasSkipsLeft | isSimple) & pays };
        phase.When(skip.IsMade, [drifts, skipsMade], [0, skipsMade + 1]);
        multiplier.Keep(phase, skip.IsMade, 1);
        return skip;
    }

    private void CountNearSteps(Phase phase, Expr when, Expr hasParted)
    {
        phase.When(when, nearSteps, nearSteps + Min(orbit.Steps - stepsBefore, MostNearSteps / TangentMultiplier.ManyTurns));
        phase.When(hasParted, nearSteps, 0);
    }

    private void BeginTurn(Phase phase, Expr when, Expr[] point, Expr signature, Expr isAfterSkip)
    {
        phase.When(when, [returns, stepsBefore, .. sofar.All, .. start], [0, orbit.Steps, .. sofar.Empty, .. point]);
        closure.BeginTurn(phase, when, signature, !(Lag > 0) | isAfterSkip);
    }

    /// <param name="Cycle">The turn so far.</param>
    /// <param name="Skip">After it.</param>
    /// <param name="EndsTurn">Whether the return was the last of a turn.</param>
    public sealed record Outcome(Attractor Cycle, Skip Skip, Expr EndsTurn)
    {
        /// <summary>Whether the trajectory needs a finer test.</summary>
        public required Expr GivesUp { get; init; }

        /// <summary>Whether the tangent is to leave a state out from now on.</summary>
        public required Expr[] Unfollowed { get; init; }

        /// <summary>The rate at which a small orbit contracts, or 0.</summary>
        public required Expr SpiralRate { get; init; }

        /// <summary>Whether turns that had closed have suddenly failed to, as when a grazed section is met once more.</summary>
        public required Expr BreaksOff { get; init; }

        /// <summary>What the turns that are skipped would have added.</summary>
        public required Segment Skipped { get; init; }
    }
}
