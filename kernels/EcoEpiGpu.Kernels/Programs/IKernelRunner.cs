namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A program, compiled for a device. One thread at a time may use it.</summary>
internal interface IKernelRunner : IDisposable
{
    KernelProgram Program { get; }

    /// <summary>
    /// Runs a trajectory for each index: has its whole row of inputs written, and later its row of outputs read, in any order. The rows
    /// are reused, so neither callback may start another run.
    /// </summary>
    void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation);
}
