using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>
/// One path of a <see cref="Diffusion"/>. A step is the orbit's tolerance times the shortest time scale where it begins. None is ever
/// rejected, since that would favour some random numbers over others.
/// </summary>
internal sealed class NoisyFlow(Slots slots, Orbit orbit) : Motion(orbit)
{
    private readonly Expr[] totals = slots.Add("total", orbit.Field.Totals.Length);

    /// <summary>As in <see cref="Draws"/>.</summary>
    public Expr Key { get; } = slots.Add("key");

    public Expr Stream { get; } = slots.Add("stream");

    /// <summary>For each state, 1 if the tangent leaves it out.</summary>
    public Expr[] Ignored { get; } = slots.Add("ignored", orbit.HasTangent ? orbit.Size : 0);

    private VectorField Field => Orbit.Field;

    private int Size => Orbit.Size;

    private Expr[] Y => Orbit.Y[..Size];

    private Expr Pace => Field.Charted.At([NoisyStepControl.Pace(Field, Orbit.Peak)], Y, Orbit.Time)[0];

    public override Phase Begin(Watch watch, Status serves = Status.Fresh)
    {
        var phase = new Phase(serves);
        var values = Vector(Size, i => Field.ValueOf(i, Y[i]));
        phase.Set([.. Orbit.Value, .. totals], [.. values, .. Field.Totals.Select(weights => Dot(weights, values))]);
        phase[Orbit.Step] = Select(Orbit.Step > 0, Orbit.Step, NoisyStepControl.First(Pace));
        watch.Statistics?.Reset(phase, Expr.True, 0);
        watch.Fluctuations?.Begin(phase);
        phase.Then(Status.Running);
        return phase;
    }

    public override Phase Advance(Watch watch, int steps, Status onSection, Status onTime, Status serves = Status.Running)
    {
        var phase = new Phase(serves, steps) { IsHot = true };
        var allowed = Min(Min(NoisyStepControl.Longest(Pace, Orbit.Tolerance), Orbit.Step), Orbit.MaxStep);
        var left = Orbit.EndTime - Orbit.Time;
        var h = Min(left, allowed);
        var (y, shock, tangent) = Take(h);
        watch.Statistics?.AddChord(phase, h, y);
        watch.Fluctuations?.Add(phase, h, y, shock);
        watch.Exposure?.Add(phase, h, y);
        if (Orbit.HasTangent)
            Orbit.Renormalise(phase, Vector(Size, i => Select((Abs(tangent[i]) < double.MaxValue) & Equal(Ignored[i], 0), tangent[i], 0)));

        phase.Set([.. Orbit.Value, .. Y], [.. Vector(Size, i => Field.ValueOf(i, y[i])), .. y]);
        phase.Set(Orbit.Peak, Vector(Size, i => Max(Field.Magnitude(i, y[i]), Orbit.Peak[i])));
        phase.Set([Orbit.Step, Orbit.Steps], [NoisyStepControl.MostGrowth * allowed, Orbit.Steps + 1]);
        phase[Orbit.Time] = Select(h >= left, Orbit.EndTime, Orbit.Time + h);

        // The later of these wins.
        phase.When(phase[Orbit.Steps] >= Orbit.StepLimit, Status.OutOfSteps);
        phase.When(h >= left, onTime);
        phase.When(!All(Vector(Size, i => y[i] > double.NegativeInfinity)), Status.Stalled);
        double Limit(int i) => Field.Kinds[i] == StateKind.Logarithmic ? Math.Log(Thresholds.Escape) : Thresholds.Escape;
        phase.When(Any(Vector(Size, i => Field.Magnitude(i, y[i]) > Limit(i))), Status.Escaped);
        foreach (var (k, happens) in Field.Charted.At(Field.Events, y, Orbit.Time + h).Index().Reverse())
            phase.When(happens, Status.Event + k);

        // The last step has taken these exponentials already.
        var known = Vector(Size, i => Field.ValueOf(i, Y[i]));
        Expr[] assigned = [.. phase.Assignments.Select(one => one.Slot)];
        phase.Set(assigned, Traversal.Substitute([.. assigned.Select(slot => phase[slot])], known, Orbit.Value));
        return phase;
    }

    public override void Pulse(Phase phase, Expr[] due, Statistics? statistics)
    {
        if (due.Length == 0)
            return;
        var y = new Jumping(Orbit, statistics, scalesTangent: true).Apply(phase, due, Orbit.EndTime);
        phase.Set(Orbit.Value, Vector(Size, i => Field.ValueOf(i, y[i])));
    }

    // The tangent is the derivative of the whole step, with its length and its random numbers held fixed.
    private (Expr[] Y, Expr[] Shock, Expr[] Tangent) Take(Expr h)
    {
        var (draws, noises, length) = (new Draws(Key, Stream, Orbit.Steps), Field.Noise!.Columns.Length, Expr.Variable("step length"));
        Expr[] increments = Vector(noises, k => Expr.Variable($"increment {k}")), coordinates = Field.Charted.States;
        var step = NoisyStep.Of(Field, length, increments, Vector(noises, draws.Sign));
        var kept = Confinement.Of(Field, step.Y, length, totals, Orbit.Peak);
        var tangent = Orbit.HasTangent ? Derivative.Along(kept, coordinates, Orbit.Y[Size..]) : [];
        var lifts = Confinement.Lifts(Field, kept);
        var all = Traversal.Substitute(
            [.. kept.Zip(lifts, (y, lift) => y + lift), .. step.Shock.Zip(lifts, (shock, lift) => shock + lift), .. tangent],
            [.. coordinates, Field.Charted.Time, length, .. increments],
            [.. Y, Orbit.Time, h, .. Vector(noises, k => Sqrt(h) * draws.Normal(k))]);
        return (all[..Size], all[Size..(2 * Size)], all[(2 * Size)..]);
    }
}
