using System.Diagnostics;
using System.Globalization;
using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.Benchmarks;

/// <summary>
/// How many cells a second one core can take from a GPU. An OpenCL driver for the processor is given a GPU's batches, and the time of
/// its threads is left out. For Linux.
/// </summary>
internal static class HostCeiling
{
    /// <summary>A new thread has the name of the one that made it, so the driver's threads all have this.</summary>
    private const string DriverThreads = "opencl-driver";

    public static void Run()
    {
        var driver = new Thread(() => _ = Hardware.Local.OpenCl.Value) { Name = DriverThreads };
        driver.Start();
        driver.Join();
        var processors = Hardware.Local.OpenCl.Value.Devices.Where(found => !found.IsGpu);
        var hardware = Hardware.Local with { OpenCl = new(new GpuSurvey([.. processors.Select(found => found with { IsGpu = true })])) };

        Console.WriteLine("| Workload | Host time a cell | Cells a second | Collecting garbage | Garbage a cell |\n|---|---|---|---|---|");
        foreach (var (workload, points) in new[] { ("light", 1500), ("equilibria", 1500), ("lorenz", 1 << 21) })
        {
            var model = Model.Load(Checkout.Workload(workload));
            Cost Sweep(int each) =>
                Measure(model.Axes.Aggregate(model, (m, axis) => m.With(Axis.Linear(axis.Name, axis.From, axis.To, each))), hardware);

            // The first sweep warms the runtime and the driver's cache. The second is all that a sweep costs whatever its size.
            Sweep(points / 4);
            var (small, large) = (Sweep(8), Sweep(points));
            double seconds = large.Seconds - small.Seconds;
            Console.WriteLine(
                $"| {workload} | {1e6 * seconds / large.Cells:0.00} µs | {large.Cells / seconds:#,0} | "
                + $"{(large.Collecting - small.Collecting) / seconds:0.0%} | {(large.Allocated - small.Allocated) / large.Cells} B |");
        }
    }

    private static Cost Measure(Model model, Hardware hardware)
    {
        var folder = Directory.CreateTempSubdirectory("ecoepi-host");
        GC.Collect();
        var (seconds, paused, allocated) = (HostSeconds(), GC.GetTotalPauseDuration(), GC.GetTotalAllocatedBytes());
        var options = new SweepOptions { Device = "opencl", Threads = 2, Hardware = hardware };
        long cells = Sweep.RunAsync(model, Path.Combine(folder.FullName, "map.parquet"), options).GetAwaiter().GetResult().Cells;
        var cost = new Cost(
            cells, HostSeconds() - seconds, (GC.GetTotalPauseDuration() - paused).TotalSeconds, GC.GetTotalAllocatedBytes() - allocated);
        folder.Delete(recursive: true);
        return cost;
    }

    private static double HostSeconds()
    {
        using var process = Process.GetCurrentProcess();
        return process.TotalProcessorTime.TotalSeconds - Directory.GetDirectories("/proc/self/task").Sum(DriverSeconds);
    }

    private static double DriverSeconds(string thread)
    {
        try
        {
            return File.ReadAllText($"{thread}/comm").Trim() != DriverThreads ? 0
                : 1e-9 * double.Parse(File.ReadAllText($"{thread}/schedstat").Split(' ')[0], CultureInfo.InvariantCulture);
        }
        catch (IOException)
        {
            // One of the runtime's threads has just ended.
            return 0;
        }
    }

    private sealed record Cost(long Cells, double Seconds, double Collecting, long Allocated);
}
