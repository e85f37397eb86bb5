using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>Takes a trajectory, and its tangent by the exact Jacobian, through the jumps of its field.</summary>
internal sealed class Jumping(Orbit orbit, Statistics? statistics)
{
    private VectorField Field => orbit.Field;

    private int Size => orbit.Size;

    /// <summary>In discrete time: up to that many generations. At its end time a trajectory takes the status given.</summary>
    public Phase Generations(int count, Status onTime)
    {
        var phase = new Phase(Status.Running, count) { IsHot = true, [orbit.Time] = orbit.Time + 1, [orbit.Steps] = orbit.Steps + 1 };
        statistics?.AddGeneration(phase);
        phase.When(phase[orbit.Time] >= orbit.EndTime, onTime);
        Apply(phase, [Expr.True], phase[orbit.Time]);
        return phase;
    }

    /// <summary>Applies those that are due, and stops the trajectory if it can go no further. The slopes are left to the caller.</summary>
    public void Apply(Phase phase, Expr[] due, Expr time)
    {
        Expr[] y = orbit.Y, counts = Vector(Field.Integrands.Length, _ => 0), events = Vector(Field.Events.Length, _ => Expr.False);
        foreach (var (jump, isDue) in Field.Jumps.Zip(due))
        {
            Expr[] before = y, added = Field.Charted.At(jump.Counts, y[..Size], time);
            var caused = Field.Charted.At(jump.Events, y[..Size], time);
            var after = (y.Length > Size ? Field.MapOf(jump).WithTangent() : Field.MapOf(jump)).RatesAt(y, time);
            y = Vector(y.Length, i => Select(isDue, after[i], before[i]));
            counts = [.. counts.Zip(added, (sum, count) => sum + Select(isDue, count, 0))];
            events = [.. events.Zip(caused, (earlier, happens) => earlier | (isDue & happens))];
        }

        phase.Set([.. orbit.Y, .. orbit.Peak], [.. y, .. Vector(Size, i => Max(Magnitude(i, y[i]), orbit.Peak[i]))]);
        if (!Field.IsDiscrete)
            phase.Set(orbit.Value, Vector(Size, i => Field.ValueOf(i, y[i])));
        if (y.Length > Size && !Field.HasDelays)
            Renormalise(phase, y[Size..]);
        statistics?.AddJump(phase, y, counts);

        // The later of these wins.
        phase.When(phase[orbit.Steps] > orbit.StepLimit, Status.OutOfSteps);
        phase.When(!All(Vector(Size, i => y[i] > double.NegativeInfinity)), Status.Stalled);
        phase.When(Any(Vector(Size, i => IsBuried(i, y[i]))), Status.TooDeep);
        phase.When(Any(Vector(Size, i => Magnitude(i, y[i]) > Limit(i))), Status.Escaped);
        for (int k = events.Length - 1; k >= 0; k--)
            phase.When(events[k], Status.Event + k);
        var justBefore = time - (Jump.JustBefore * (time + Field.Jumps[0].Every));
        phase.When(Any(events), [orbit.Time, .. orbit.Y[..Size], .. orbit.Peak], [justBefore, .. orbit.Y[..Size], .. orbit.Peak]);
    }

    private Expr Magnitude(int i, Expr y) => Field.Kinds[i] == StateKind.Free ? Abs(y) : y;

    private Expr IsBuried(int i, Expr y) => Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
        : (y < -Thresholds.DeepestCrash) & (y > VectorField.PresentLog) & (y >= orbit.Y[i]);

    private double Limit(int i) =>
        Field.Kinds[i] == StateKind.Logarithmic ? Math.Log(Thresholds.JumpEscape) : Thresholds.JumpEscape;

    // A flat piece of a map wipes a tangent out. It has then shrunk as far as can be told, and starts afresh.
    private void Renormalise(Phase phase, Expr[] tangent)
    {
        var size = Largest(Vector(Size, i => Abs(tangent[i]) / orbit.TypicalSize(i)));
        var doublings = Exponent(size + orbit.Trace);
        Expr Fresh(int i) => VectorField.FirstDirection(i) * orbit.TypicalSize(i);
        phase[orbit.Doublings] = orbit.Doublings + doublings;
        phase.Set(orbit.Y[Size..], Vector(Size, i => Select(size > 0, tangent[i] * TwoToThe(-doublings), Fresh(i))));
    }
}
