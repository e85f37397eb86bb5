using EcoEpiGpu.Kernels.Integrators.Orbits;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>
/// Integrates intervals. Code that follows one trajectory awaits them one by one, and reads as if it were alone; the flow is
/// free to gather the intervals of many such trajectories into one batch.
/// </summary>
internal interface IFlow
{
    Task<IntervalEnd> Advance(IntegrationInterval interval);

    /// <summary>Runs a job for each index, and returns their results in order. A job may await nothing but this flow.</summary>
    T[] RunAll<T>(int count, Func<int, Task<T>> job, CancellationToken cancellation);
}
