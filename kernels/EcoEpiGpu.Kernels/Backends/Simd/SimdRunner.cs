using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>Gives a batch that fits in one vector to code for one vector, which runs it and compiles in about half the time.</summary>
internal sealed class SimdRunner(SimdKernel kernel) : IKernelRunner
{
    private LaneBlock? wide, narrow;

    public KernelProgram Program => kernel.Program;

    public void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation) =>
        RunUntil(null, count, write, read, cancellation);

    /// <summary>
    /// Begins no more once <paramref name="stops"/> says so of the number that are left. Gives the number that it has run.
    /// </summary>
    public int RunUntil(
        Func<int, bool>? stops, int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read,
        CancellationToken cancellation) =>
        stops?.Invoke(count) == true ? 0 : BlockFor(count).Run(count, write, read, null, stops, cancellation);

    /// <summary>Finishes trajectories that were begun elsewhere.</summary>
    public void Resume(double[][] snapshots, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation) =>
        BlockFor(snapshots.Length).Run(snapshots.Length, (_, row) => row.Clear(), read, snapshots, null, cancellation);

    /// <summary>
    /// The slots of trajectories with these rows of inputs after that many rounds, and the rounds run, summed over lanes.
    /// </summary>
    public double[][] Advance(double[][] inputs, int rounds, out long laneRounds) =>
        BlockFor(inputs.Length).Advance(inputs, rounds, out laneRounds);

    public void Dispose()
    {
        wide?.Dispose();
        narrow?.Dispose();
    }

    private LaneBlock BlockFor(int count) => count <= kernel.LanesPerVector ? narrow ??= new(kernel.Narrow) : wide ??= new(kernel);
}
