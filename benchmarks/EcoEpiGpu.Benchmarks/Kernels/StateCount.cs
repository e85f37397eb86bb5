using BenchmarkDotNet.Attributes;

namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>The time for one RK4 step of one state. It stays level unless larger kernels fall off a cliff.</summary>
public class StateCount : KernelBenchmark
{
    private const int Trajectories = 1024;
    private const int StateSteps = 1 << 15;

    [Params(2, 4, 8, 16, 32, 64)]
    public int States { get; set; }

    [Benchmark(OperationsPerInvoke = Trajectories * StateSteps)]
    public object StateStep() => Solve();

    private protected override Batch Prepare() => new(Ring.Of(States, "x*(a - x - y/(1 + x + y))", StateSteps / States), Trajectories);
}
