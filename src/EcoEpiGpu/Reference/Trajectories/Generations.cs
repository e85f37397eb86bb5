using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>Discrete time, in which a state is kept until the next generation. An interval counts as one step.</summary>
internal sealed class Generations(ModelDynamics dynamics) : ScalarMotion
{
    public override Task<IntervalEnd> Advance(IFlow flow, IntegrationInterval interval)
    {
        double[] y = [.. interval.Y], still = new double[y.Length], integral = new double[y.Length + dynamics.Field.Integrands.Length];
        for (int i = 0; i < y.Length; i++)
            integral[i] = interval.Duration * dynamics.ValueOf(i, y[i]);
        return Task.FromResult(new IntervalEnd
        {
            Status = Status.OutOfTime,
            Y = y,
            Slope = still,
            Tangent = [.. interval.Tangent ?? []],
            TangentSlope = still,
            Doublings = 0,
            Peak = interval.Peak,
            Integral = integral,
            Low = y,
            High = y,
            Elapsed = interval.Duration,
            Step = 0,
            Steps = 1,
            Strain = 0,
        });
    }
}
