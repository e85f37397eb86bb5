using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>The reference path's integration: plain C#, one trajectory at a time, with no generated code.</summary>
internal sealed class ScalarFlow(ModelDynamics dynamics) : IFlow
{
    private readonly ScalarSystem plain = new(dynamics, dynamics.Field.Charted);
    private readonly Lazy<ScalarSystem> withTangent = new(() => new ScalarSystem(dynamics, dynamics.Field.Charted.WithTangent()));
    private readonly ScalarWatch watch = new(dynamics);
    private CancellationToken cancellation;

    public Task<IntervalEnd> Advance(IntegrationInterval interval, ScalarMotion motion)
    {
        cancellation.ThrowIfCancellationRequested();
        var stepper = new ScalarStepper(interval.Tangent is null ? plain : withTangent.Value, interval.Parameters, motion);
        return Task.FromResult(new ScalarInterval(dynamics, stepper, watch, interval).Run());
    }

    public T[] RunAll<T>(int count, Func<int, Task<T>> job, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        return [.. Enumerable.Range(0, count).Select(index => job(index).GetAwaiter().GetResult())];
    }
}
