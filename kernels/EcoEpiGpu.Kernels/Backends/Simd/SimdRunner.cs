using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>Gives a batch that fits in one vector to code for one vector, which runs it and compiles in about half the time.</summary>
internal sealed class SimdRunner(SimdKernel kernel) : IKernelRunner
{
    private LaneBlock? wide, narrow;

    public KernelProgram Program => kernel.Program;

    public void Run(int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, CancellationToken cancellation)
    {
        var block = count <= kernel.LanesPerVector ? narrow ??= new(kernel.Narrow) : wide ??= new(kernel);
        block.Run(count, write, read, cancellation);
    }

    public void Dispose()
    {
        wide?.Dispose();
        narrow?.Dispose();
    }
}
