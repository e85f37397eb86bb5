using BenchmarkDotNet.Attributes;

namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>The time for one trajectory to a fixed time, by device, method, precision and model.</summary>
public class Integration : KernelBenchmark
{
    private const int Trajectories = 16_384;

    public static IEnumerable<string> Devices => Batch.Devices;

    [ParamsSource(nameof(Devices))]
    public string Device { get; set; } = "";

    [Params("holling2", "lorenz")]
    public string Workload { get; set; } = "";

    [Params("rk4 double", "rk4 single", "dopri5 double")]
    public string Solver { get; set; } = "";

    [Benchmark(OperationsPerInvoke = Trajectories)]
    public object Trajectory() => Solve();

    private protected override Batch Prepare()
    {
        string[] solver = Solver.Split(' ');
        string toml = Model.Load(Checkout.Workload(Workload)).ToToml().Replace("\"rk4\"", $"\"{solver[0]}\"", StringComparison.Ordinal);
        return new Batch(Model.Parse(toml), Trajectories, Device, solver[1]);
    }
}
