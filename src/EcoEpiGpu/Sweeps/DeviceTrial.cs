using System.Diagnostics;
using EcoEpiGpu.Models;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Sweeps;

/// <summary>How a device did in one precision.</summary>
/// <param name="Device">The device.</param>
/// <param name="IsSingle">Whether single precision came first.</param>
/// <param name="Cases">How many known cases there are.</param>
/// <param name="Agreed">How many of them matched the reference path.</param>
/// <param name="CellsPerSecond">On the pollution map, compiling aside. Null if it could not be measured.</param>
/// <param name="Trouble">The first disagreement, or what stopped the trial.</param>
internal sealed record TrialResult(Device Device, bool IsSingle, int Cases, int Agreed, double? CellsPerSecond, string? Trouble);

/// <summary>Holds devices against the reference path on known cases, and times them.</summary>
internal sealed class DeviceTrial
{
    /// <summary>The points on each axis. A trial takes every so many.</summary>
    private const int FullSide = 4096;

    /// <summary>The known cases are a grid of this side in each model.</summary>
    private const int CaseSide = 4;

    private readonly (Model Model, Lazy<MapRow[]> Expected)[] cases;
    private readonly CancellationToken cancellation;

    public DeviceTrial(int threads, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        // Between them: equilibria, cycles with deep troughs, species that die out, and one that does so in finite time.
        Model[] models = [Window("pollution", ("r", 0.5, 2), ("lambda", 0.5, 1.5)), Window("herd", ("delta", 0.5, 4), ("lambda", 0.05, 2))];
        cases = Array.ConvertAll(models, model => (model, new Lazy<MapRow[]>(() =>
        {
            using var reference = new Engine(model, new() { Device = "reference", Threads = threads });
            return Cases(reference);
        })));
    }

    /// <summary>The map that is timed grows until it takes this long, so that a fast device is given enough to fill it.</summary>
    public double LeastSeconds { get; init; }

    /// <summary>A result for each precision that the device has.</summary>
    public IEnumerable<TrialResult> Run(Device device)
    {
        if (device.HasDouble)
            yield return Run(device, single: false);
        if (device.Open is not null)
            yield return Run(device, single: true);
    }

    private static Model Window(string name, params (string Name, double From, double To)[] axes) =>
        axes.Aggregate(
            new Model(ModelLoader.BuiltIn(name)), (model, axis) => model.With(Axis.Linear(axis.Name, axis.From, axis.To, FullSide)));

    private TrialResult Run(Device device, bool single)
    {
        var result = new TrialResult(device, single, cases.Length * CaseSide * CaseSide, 0, null, null);
        try
        {
            foreach (var (model, expected) in cases)
            {
                using var engine = new Engine(model, [device with { Standby = null }], new() { SinglePrecision = single });
                foreach (var (found, known) in Cases(engine).Zip(expected.Value))
                {
                    double[] start = model.InitialAt(model.Grid.PointOf(known.Cell));
                    result = Agreement.Difference(model, start, known.Verdict, found.Verdict) is { } difference
                        ? result with { Trouble = result.Trouble ?? $"{model.Name} gave {difference}" }
                        : result with { Agreed = result.Agreed + 1 };
                }
                if (model == cases[0].Model)
                    result = result with { CellsPerSecond = Throughput(engine) };
            }
            return result;
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            // One broken device must not hide the report on the others.
            return result with { Trouble = e is DeviceFault fault ? fault.What : e.Message };
        }
    }

    private double Throughput(Engine engine)
    {
        for (int side = CaseSide; ; side *= 2)
        {
            long began = Stopwatch.GetTimestamp();
            long rows = Cells(engine, side).Sum(chunk => (long)chunk.Length);
            var elapsed = Stopwatch.GetElapsedTime(began);
            if (elapsed.TotalSeconds >= LeastSeconds || 2 * side > FullSide)
                return rows / elapsed.TotalSeconds;
        }
    }

    private MapRow[] Cases(Engine engine) => [.. Cells(engine, CaseSide).SelectMany(rows => rows)];

    private IEnumerable<MapRow[]> Cells(Engine engine, int side)
    {
        int step = FullSide / side;
        return engine.Compute((long)side * side, k => ((k / side * FullSide) + (k % side)) * step, cancellation);
    }
}
