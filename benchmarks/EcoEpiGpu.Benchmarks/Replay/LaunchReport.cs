using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Benchmarks.Replay;

/// <summary>Prints the launches and the warp efficiency of one chunk from the middle of each of some 1024² maps.</summary>
internal static class LaunchReport
{
    private const int Points = 1024;

    public static IReadOnlyDictionary<string, int> Chunks { get; } =
        new Dictionary<string, int> { ["pollution"] = 8192, ["gestation"] = 4096, ["food-chain"] = 8192 };

    public static void Run(IEnumerable<string> workloads)
    {
        Console.WriteLine("| Map | Cells | Launches | Warp efficiency | Left to the processor |\n|---|--:|--:|--:|--:|");
        foreach (string workload in workloads)
        {
            var model = Model.Load(Checkout.Workload(workload));
            model = model.Axes.Aggregate(model, (finer, axis) => finer.With(Axis.Linear(axis.Name, axis.From, axis.To, Points)));
            using var card = new ReplayedCard();
            var device = DeviceCatalogue.Cpu(1, SimdWidth.Best) with { Open = () => card };
            using var compiled = new CompiledModel(model, [device], new());
            using var worker = compiled.CreateWorker(device);
            worker.Compute(cell => cell, Points * Points / 2, Chunks[workload], CancellationToken.None);
            Console.WriteLine($"| {workload} | {Numbers.Count(Chunks[workload])} | {Numbers.Count(card.Launches)} "
                + $"| {Math.Floor(100 * card.Efficiency)}% | {card.Relieved} |");
        }
    }
}
