using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>
/// A flow that jumps each time that a <see cref="Trigger"/> becomes true. It lands just past the surface by Newton's method on the length
/// of its own steps, so a crossing is as accurate as any other point. No step goes beyond where a straight line would meet the surface.
/// Near its top a height is concave, so no visit to the other side is stepped over, however brief.
/// </summary>
internal sealed class TriggeredFlow(Slots slots, Orbit orbit, Method method) : Flow(orbit, method)
{
    /// <summary>The longest stride is forgotten by this factor in each step, and one of half its length still counts as long.</summary>
    private const double Fading = 0.99;

    // After an overshoot, the step to try instead; otherwise 0.
    private readonly Expr retry = slots.Add("trigger retry");

    // The status to take once the jumps of this moment are over, how many there have been, and a neighbour's lateness at the first.
    private readonly Expr afterwards = slots.Add("after trigger"), rounds = slots.Add("jumps at once"), lateness = slots.Add("lateness");

    private readonly Expr[] middle = slots.Add("middle of stride", orbit.Size), chord = slots.Add("chord of stride", orbit.Size);
    private readonly Expr stride = slots.Add("longest stride");

    private Phase? jumping;

    // Most steps end beside a surface or begin after a jump, at the very ends of the orbit. The middle of a long one does not.
    public override (Expr[] Y, Expr[] Slope) Waypoint => (middle, chord);

    public override Phase Begin(Watch watch, Status serves = Status.Fresh)
    {
        var phase = base.Begin(watch, serves);
        TakeAsHeld(phase, Orbit.Time);
        return phase;
    }

    public override void StartAtZero(Phase phase) => TakeAsHeld(phase, 0);

    public override Phase Plan(Phase phase, Section? section)
    {
        Look(phase, Expr.True);
        return phase;
    }

    public override Phase[] Jumps(Watch watch) => [jumping ??= Jump(watch)];

    public override Phase[] HandOver()
    {
        var phase = new Phase(Status.Triggered) { [Slots.Status] = afterwards };
        phase.When(Equal(afterwards, (double)Status.Running), Status.AtTrigger);
        return [phase];
    }

    // On the way out it is enough to get to the other side.
    protected override Expr Cut(Expr h) => Here().Aggregate(Select(retry > 0, Min(retry, h), h), (shortest, at) =>
    {
        var (closing, distance) = (Select(at.IsHeld, -at.Speed, at.Speed), Select(at.IsHeld, 2, 1) * Abs(at.Height));
        return Select(closing > 0, Min((distance + (0.5 * at.Margin)) / closing, shortest), shortest);
    });

    protected override Expr Stands(Phase phase, Expr accurate, Attempt attempt)
    {
        var (h, shortest) = (attempt.Length, attempt.Length);
        foreach (var at in After(attempt))
        {
            // A height that jumps with time never comes within its margin, and is closed in on by halves.
            var isPast = at.IsDue & (at.Height > at.Margin) & (h > Trigger.Rounding * (Orbit.Time + Orbit.Step));
            var newton = h - ((at.Height - (0.5 * at.Margin)) / at.Speed);
            shortest = Select(isPast, Min(Select((newton > 0) & (newton < h), newton, 0.5 * h), shortest), shortest);
        }
        phase[retry] = Select(accurate & (shortest < h), shortest, 0);
        return accurate & !(shortest < h);
    }

    protected override void Remember(Phase phase, Expr accepted, Attempt attempt)
    {
        Expr[] from = Orbit.Y[..Orbit.Size], change = Vector(Orbit.Size, i => attempt.Step.Y[i] - from[i]);
        var length = Largest(change.Select((part, i) => Abs(part) / Orbit.TypicalSize(i)));
        phase.When(
            accepted & (2 * length >= stride), [.. middle, .. chord], [.. Vector(Orbit.Size, i => from[i] + (0.5 * change[i])), .. change]);
        phase.When(accepted, stride, Max(length, Fading * stride));
    }

    // A return that ends at the same moment is judged first.
    protected override void WatchTriggers(Phase phase, Expr accepted, Expr isOnSection, Attempt attempt)
    {
        foreach (var (from, to) in Here().Zip(After(attempt)))
        {
            // The parabola with both ends' speeds turns at this height. One that turns back to a surface it has just left is bouncing.
            var turn = from.Height + (0.5 * attempt.Length * from.Speed * (from.Speed / (from.Speed - to.Speed)));
            var isNear = accepted & (Abs(turn) < Trigger.Graze * from.Scale);
            phase.When(isNear & (from.Speed > 0) & (to.Speed < 0), Status.Grazing);
            phase.When(isNear & (from.Speed < 0) & (to.Speed > 0), Slots.Status,
                Select(from.IsHeld, (double)Status.Grazing, (double)Status.PilingUp));
        }
        Look(phase, !isOnSection);
    }

    private void TakeAsHeld(Phase phase, Expr time) =>
        phase.Set(Orbit.Held, [.. At(Orbit.Y, Orbit.Slope, time).Select(at => Select(at.Holds, 1, 0))]);

    // Sends a trajectory to its jump, if what the phase has done so far makes a condition true.
    private void Look(Phase phase, Expr mayJump)
    {
        var now = At([.. Orbit.Y.Select(slot => phase[slot])], Orbit.Slope, phase[Orbit.Time]);
        var jumps = mayJump & Any(now.Select((at, k) => at.Holds & !(phase[Orbit.Held[k]] > 0)));
        phase.Set(Orbit.Held, [.. now.Select((at, k) => Select(at.Holds, phase[Orbit.Held[k]], 0))]);
        phase.When(jumps, afterwards, phase[Slots.Status]);
        phase.When(jumps, Status.Triggered);
    }

    private Phase Jump(Watch watch)
    {
        var (phase, here) = (new Phase(Status.Triggered) { [Slots.Status] = afterwards, [retry] = 0 }, Here());
        Expr[] due = [.. here.Select(at => at.IsDue)];
        var crosses = Vector(due.Length, k => due[k] & (rounds <= 0) & here[k].IsOnSurface & (here[k].Speed > 0));
        var late = !Orbit.HasTangent ? 0 : here.Index().Aggregate(Select(rounds > 0, lateness, 0), (other, one) =>
            Select(crosses[one.Index], -Dot(one.Item.Gradient, Orbit.Y[Orbit.Size..]) / one.Item.Speed, other));

        var y = new Jumping(Orbit, watch.Statistics, ScalesTangent).Apply(phase, Field.Jumps[Pulses.Length..], due, Orbit.Time, late);
        var slope = Orbit.SlopeAt([.. Orbit.Y.Select(slot => phase[slot])], Orbit.Time);
        phase.Set([.. Orbit.Slope, .. Orbit.Value], [.. slope, .. Vector(Orbit.Size, i => Field.ValueOf(i, phase[Orbit.Y[i]]))]);
        watch.Section?.Follow(phase, y);
        foreach (var (k, isDue) in due.Index())
            phase.When(isDue, [Orbit.Held[k], Orbit.Fired[k]], [1, Orbit.Steps]);

        // A parabola with that speed and bend would go no further than a graze.
        var bends = Field.Charted.At([.. Field.Triggers.Select(Bend)], Orbit.Y[..Orbit.Size], Orbit.Time);
        phase.When(
            Any(here.Select((at, k) => crosses[k] & (at.Speed * at.Speed < 2 * Trigger.Graze * at.Scale * Abs(bends[k])))), Status.Grazing);

        // A jump that stays beside its own surface, and is about to be followed by another, is one of many.
        var after = At(y, slope, Orbit.Time);
        Expr IsBeside(Reading at) => Abs(at.Height) < Trigger.Graze * at.Scale;
        var isFollowed = Any(after.Select(at => !at.Holds & (at.Speed > 0) & IsBeside(at)));
        phase.When(isFollowed & Any(after.Select((at, k) => due[k] & IsBeside(at))), Status.PilingUp);

        Look(phase, Equal(phase[Slots.Status], afterwards));
        var goesOn = Equal(phase[Slots.Status], (double)Status.Triggered);
        phase.Set([rounds, lateness], [Select(goesOn, rounds + 1, 0), late * TwoToThe(Orbit.Doublings - phase[Orbit.Doublings])]);
        phase.When(goesOn & (rounds >= Trigger.MostAtOnce), Status.PilingUp);
        return phase;
    }

    private Expr Bend(Trigger trigger) => Field.Charted.RateOf(Field.Charted.RateOf(trigger.Height));

    private Reading[] Here() => At(Orbit.Y, Orbit.Slope, Orbit.Time);

    private Reading[] After(Attempt attempt) => At(attempt.Step.Y, attempt.Step.Slope, Orbit.Time + attempt.Length);

    private Reading[] At(Expr[] y, Expr[] slope, Expr time) => [.. Field.Triggers.Select((trigger, k) =>
    {
        // As the error of a step is measured.
        Expr SizeOf(int i) => Field.Kinds[i] == StateKind.Logarithmic ? 1
            : Field.IsSpecies(i) ? Abs(y[i]) : Max(Abs(y[i]), Thresholds.FreeFloor * Orbit.Peak[i]);
        Expr[] Valued(params Expr[] formulas) => Field.Charted.At(formulas, y[..Orbit.Size], time);
        Expr[] own = Valued(trigger.Condition, trigger.Height, trigger.Size, trigger.Drift), gradient = Valued(trigger.Gradient);
        Expr speed = Dot(gradient, slope) + own[3], scale = Sum(gradient.Select((part, i) => Abs(part) * SizeOf(i)));
        var margin = (Trigger.Landing * Orbit.Tolerance * scale) + (Trigger.Rounding * (own[2] + scale + (Abs(speed) * Orbit.Step)));
        return new Reading(own[0], Orbit.Held[k] > 0, own[1], speed, scale, margin, gradient);
    })];

    /// <summary>A trigger at one point.</summary>
    /// <param name="Holds">Whether its condition does.</param>
    /// <param name="IsHeld">Whether it did before the phase.</param>
    /// <param name="Height">Above its surface.</param>
    /// <param name="Speed">The rate of that.</param>
    /// <param name="Scale">What the height changes by if each state does by its own size.</param>
    /// <param name="Margin">How far past the surface a step may end.</param>
    /// <param name="Gradient">Of the height, by the coordinates.</param>
    private sealed record Reading(Expr Holds, Expr IsHeld, Expr Height, Expr Speed, Expr Scale, Expr Margin, Expr[] Gradient)
    {
        public Expr IsDue => Holds & !IsHeld;

        public Expr IsOnSurface => Height <= Margin + (Trigger.Graze * Scale);
    }
}
