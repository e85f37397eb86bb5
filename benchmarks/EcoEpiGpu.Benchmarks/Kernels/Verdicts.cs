using BenchmarkDotNet.Attributes;

namespace EcoEpiGpu.Benchmarks.Kernels;

/// <summary>The time for one cell's verdict, by device, precision and model.</summary>
public class Verdicts : KernelBenchmark
{
    private const int Cells = 8192;

    public static IEnumerable<string> Devices => Batch.Devices;

    [ParamsSource(nameof(Devices))]
    public string Device { get; set; } = "";

    [Params("pollution", "equilibria")]
    public string Workload { get; set; } = "";

    [Params("double", "single")]
    public string Precision { get; set; } = "";

    [Benchmark(OperationsPerInvoke = Cells)]
    public object Cell() => Solve();

    private protected override Batch Prepare() => new(Model.Load(Checkout.Workload(Workload)), Cells, Device, Precision);
}
