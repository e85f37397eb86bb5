using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Motions;

/// <summary>Discrete time: y(t + 1) = F(y(t)). A step is one generation, which is the field's only jump.</summary>
internal sealed class Iteration(Orbit orbit) : Motion(orbit)
{
    public override Jump[] Pulses => [];

    public override Phase Begin(Watch watch, Status serves = Status.Fresh)
    {
        var phase = new Phase(serves);
        phase.Set(Orbit.Value, Vector(Orbit.Size, i => Orbit.Field.ValueOf(i, Orbit.Y[i])));
        watch.Statistics?.Reset(phase, Expr.True, 0);
        phase.Then(Status.Running);
        return phase;
    }

    public override Phase Advance(Watch watch, int steps, Status onSection, Status onTime, Status serves = Status.Running)
    {
        var phase = new Phase(serves, steps) { IsHot = true, [Orbit.Time] = Orbit.Time + 1, [Orbit.Steps] = Orbit.Steps + 1 };
        watch.Statistics?.AddGeneration(phase);
        phase.When(phase[Orbit.Time] >= Orbit.EndTime, onTime);
        new Jumping(Orbit, watch.Statistics, scalesTangent: true).Apply(phase, [Expr.True], phase[Orbit.Time]);
        return phase;
    }
}
