using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>Takes a trajectory, and its tangent by the exact Jacobian, through the jumps of its field.</summary>
internal sealed class Jumping(Orbit orbit, Statistics? statistics, bool scalesTangent)
{
    private VectorField Field => orbit.Field;

    private int Size => orbit.Size;

    /// <summary>Applies those that are due, gives the new coordinates, and stops the trajectory if it can go no further.</summary>
    public Expr[] Apply(Phase phase, Expr[] due, Expr time) => Apply(phase, Field.Timed, due, time, lateness: 0);

    /// <summary>The same for any of them, with <paramref name="lateness"/> as in <see cref="VectorField.WithTangent"/>.</summary>
    public Expr[] Apply(Phase phase, Jump[] jumps, Expr[] due, Expr time, Expr lateness)
    {
        Expr[] y = orbit.Y, counts = Vector(Field.Integrands.Length, _ => 0), events = Vector(Field.Events.Length, _ => Expr.False);
        foreach (var (jump, isDue) in jumps.Zip(due))
        {
            Expr[] before = y, added = Field.Charted.At(jump.Counts, y[..Size], time);
            var caused = Field.Charted.At(jump.Events, y[..Size], time);
            var after = (orbit.HasTangent ? Field.WithTangent(jump, lateness) : Field.MapOf(jump)).RatesAt(y, time);
            y = Vector(y.Length, i => Select(isDue, after[i], before[i]));
            counts = [.. counts.Zip(added, (sum, count) => sum + Select(isDue, count, 0))];
            events = [.. events.Zip(caused, (earlier, happens) => earlier | (isDue & happens))];
        }

        phase.Set([.. orbit.Y, .. orbit.Peak], [.. y, .. Vector(Size, i => Max(Field.Magnitude(i, y[i]), orbit.Peak[i]))]);
        if (orbit.HasTangent && scalesTangent)
            orbit.Renormalise(phase, y[Size..]);
        statistics?.AddJump(phase, y, counts);

        // The later of these wins.
        phase.When(phase[orbit.Steps] > orbit.StepLimit, Status.OutOfSteps);
        phase.When(!All(Vector(Size, i => y[i] > double.NegativeInfinity)), Status.Stalled);
        phase.When(Any(Vector(Size, i => IsBuried(i, y[i]))), Status.TooDeep);
        phase.When(Any(Vector(Size, i => Field.Magnitude(i, y[i]) > Limit(i))), Status.Escaped);
        for (int k = events.Length - 1; k >= 0; k--)
            phase.When(events[k], Status.Event + k);
        var justBefore = time - (Jump.JustBefore * (time + jumps[0].Every));
        phase.When(Any(events), [orbit.Time, .. orbit.Y[..Size], .. orbit.Peak], [justBefore, .. orbit.Y[..Size], .. orbit.Peak]);
        return y;
    }

    private Expr IsBuried(int i, Expr y) => Field.Kinds[i] != StateKind.Logarithmic ? Expr.False
        : (y < -Thresholds.DeepestCrash) & (y > VectorField.PresentLog) & (y >= orbit.Y[i]);

    private double Limit(int i) =>
        Field.Kinds[i] == StateKind.Logarithmic ? Math.Log(Thresholds.JumpEscape) : Thresholds.JumpEscape;
}
