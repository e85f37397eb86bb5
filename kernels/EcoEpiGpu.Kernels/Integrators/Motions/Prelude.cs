using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>The way to the last one-off change in time.</summary>
/// <param name="Stops">Up to that date.</param>
/// <param name="MaxStep">The longest step that cannot jump over a season before it.</param>
internal sealed record WayToDate(Stops Stops, double MaxStep);

/// <summary>
/// Phases that go before a pass, for a trajectory that cannot be handed over at its date. They take it there from t = 0, and judge nothing.
/// The pass then finds it <see cref="Status.Dated"/>, with the inputs that it was given but for the coordinates.
/// </summary>
internal sealed class Prelude
{
    private const int StepsPerRound = 32;

    private readonly Calendar calendar;
    private readonly int maxStep;

    public Prelude(Slots slots, Layout inputs, Motion motion, int pieces)
    {
        var orbit = motion.Orbit;
        calendar = new Calendar(slots, inputs, motion, pieces, "prelude");
        var longest = slots.Add("prelude max step");
        maxStep = inputs.Add(longest);

        // The last parameter is the date from which t is counted. The tangent waits, so that it needs no scaling back, and
        // its past stays 0.
        Expr[] tangent = orbit.Y[orbit.Size..], later = [orbit.Field.Parameters[^1], orbit.Time, orbit.EndTime, orbit.MaxStep, .. tangent];
        Expr[] kept = slots.Add("after prelude", later.Length);
        var leave = new Phase(Status.Fresh);
        leave.Set([.. kept, .. later], [.. later, 0, 0, 0, longest, .. tangent.Select(_ => Expr.Zero)]);
        calendar.Rewind(leave);

        var begin = motion.Begin(new());
        foreach (var (slot, value) in begin.Assignments.Select(a => (a.Slot, Value: leave.Afterwards(a.Value))).ToArray())
            leave[slot] = value;
        leave.Then(Status.Preceding);

        var arrive = new Phase(Status.Arriving);
        arrive.Set(later[..(later.Length - (orbit.HasTangent ? orbit.Field.Delayed.Length : 0))], kept);
        arrive.Then(Status.Dated);
        Phases = [leave, .. calendar.Follow(new(), StepsPerRound, Status.Preceding, Status.Pausing, Status.Arriving), arrive];
    }

    public Phase[] Phases { get; }

    public void Write(Span<double> row, WayToDate way)
    {
        calendar.Write(row, way.Stops);
        row[maxStep] = way.MaxStep;
    }
}
