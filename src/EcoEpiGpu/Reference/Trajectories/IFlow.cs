using EcoEpiGpu.Kernels.Integrators.Orbits;

namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>
/// Integrates intervals. Code that follows one trajectory awaits them one by one, and reads as if it were alone; the flow is
/// free to gather the intervals of many such trajectories into one batch.
/// </summary>
internal interface IFlow
{
    /// <summary>Only the reference path's flow will do for a motion that <see cref="ScalarMotion.KeepsSteps"/>.</summary>
    Task<IntervalEnd> Advance(IntegrationInterval interval, ScalarMotion motion);

    /// <summary>Runs a job for each index, and returns their results in order. A job may await nothing but this flow.</summary>
    T[] RunAll<T>(int count, Func<int, Task<T>> job, CancellationToken cancellation);
}
