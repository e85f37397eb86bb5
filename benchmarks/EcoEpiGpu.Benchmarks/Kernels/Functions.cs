using BenchmarkDotNet.Attributes;

namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>The time for one evaluation of a rate with one function in it. Vectorised, each is a fraction of a scalar call.</summary>
public class Functions : KernelBenchmark
{
    private const int Trajectories = 1024;
    private const int States = 2;
    private const int Steps = 2048;

    [Params("y", "exp(-y)", "log(1 + y)", "y^(a/2)", "sin(y)", "tanh(y)")]
    public string Term { get; set; } = "";

    [Benchmark(OperationsPerInvoke = Trajectories * Steps * 4 * States)]
    public object Evaluation() => Solve();

    private protected override Batch Prepare() => new(Ring.Of(States, $"a + {Term} - 2*x", Steps), Trajectories);
}
