using EcoEpiGpu.Models;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>Finds what becomes of trajectories, on one device. One thread at a time may use it.</summary>
internal interface ISolver : IDisposable
{
    /// <summary>A verdict for each origin, which depends on nothing else in the batch.</summary>
    Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation);
}
