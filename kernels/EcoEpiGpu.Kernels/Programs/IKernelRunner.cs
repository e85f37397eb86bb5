namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A program, compiled for a device. One thread at a time may use it.</summary>
internal interface IKernelRunner : IDisposable
{
    /// <summary>Runs a batch of trajectories to the end: one row of inputs in, and one row of outputs out, for each.</summary>
    void Run(ReadOnlyMemory<double> inputs, Memory<double> outputs, CancellationToken cancellation);
}
