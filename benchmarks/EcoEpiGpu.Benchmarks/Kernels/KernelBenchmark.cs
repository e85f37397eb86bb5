using BenchmarkDotNet.Attributes;

namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>A benchmark of one batch, with compiling left out.</summary>
public abstract class KernelBenchmark
{
    private Batch? batch;

    [GlobalSetup]
    public void Compile() => batch = Prepare();

    [GlobalCleanup]
    public void Release() => batch?.Dispose();

    private protected abstract Batch Prepare();

    private protected object Solve() => batch!.Solve();
}
