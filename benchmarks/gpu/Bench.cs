using System.Text.Json.Nodes;
using EcoEpiGpu.Benchmarks;
using EcoEpiGpu.Benchmarks.SideBySide;
using EcoEpiGpu.Kernels.Backends.Teams;
using EcoEpiGpu.Sweeps.Devices;

namespace EcoEpiGpu.GpuKit;

/// <summary>The device that is on trial, and the tool.</summary>
internal sealed class Bench(string name)
{
    /// <summary>A processor behind OpenCL gets this many times fewer points on each axis of a map. That only proves the kit.</summary>
    private const int Shrinking = 32;

    public static string Tool => Path.Combine(AppContext.BaseDirectory, "EcoEpiGpu.Cli");

    public static Device Cpu => DeviceCatalogue.Select("cpu", Environment.ProcessorCount)[0];

    public Device Device { get; } = DeviceCatalogue.Select(name, Environment.ProcessorCount)[0];

    public bool IsGpu => Device.Help != Help.None;

    public static string Three(double number) => Input.Numbers.Rounded(number, number < 1000 ? 3 : 6);

    /// <summary>The whole process, and what it says of itself.</summary>
    public static (double Seconds, JsonNode Summary) Sweep(Model model, string device)
    {
        const string Map = "map.parquet";
        var run = TimedRun.Of(0, [
            Tool, "sweep", Checkout.Workload(model.Name), "--device", device, "-o", Map, "--no-plot", "--json",
            .. model.Axes.SelectMany(axis => new[] { "--axis", AxisText(axis) }),
        ]);
        File.Delete(Map);
        return (run.Seconds, JsonNode.Parse(string.Concat(run.Lines))!);
    }

    /// <summary>A workload with that many points on each axis, or fewer where the device is no GPU.</summary>
    public Model Sized(string workload, int points)
    {
        var model = Model.Load(Checkout.Workload(workload));
        points = IsGpu ? points : Math.Max(2, points / (model.Axes.Count == 1 ? Shrinking * Shrinking : Shrinking));
        return model.Axes.Aggregate(
            model, (sized, axis) => sized.With(Axis.Range(axis.Name, axis.From, axis.To, points, axis.IsLogarithmic, null)));
    }

    private static string AxisText(Axis axis) => $"{axis.Name}={axis.From}:{axis.To}:{axis.Points}{(axis.IsLogarithmic ? ":log" : "")}";
}
