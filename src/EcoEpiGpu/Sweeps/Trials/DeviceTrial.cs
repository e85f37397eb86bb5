using System.Collections.Concurrent;
using System.Diagnostics;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Sweeps.Trials;

/// <summary>How a device did in one precision.</summary>
/// <param name="Device">The device.</param>
/// <param name="IsSingle">Whether single precision came first.</param>
/// <param name="Cases">How many cells were tried.</param>
/// <param name="Agreed">How many of them matched.</param>
/// <param name="FinishedOnHost">How many of them the kernels left to the reference classifier.</param>
/// <param name="Trouble">The first disagreement, or what stopped the trial.</param>
internal sealed record TrialResult(Device Device, bool IsSingle, int Cases, int Agreed, long FinishedOnHost, string? Trouble)
{
    /// <summary>Whether it was held to the processor's very bits.</summary>
    public bool IsExact { get; init; }

    /// <summary>On the pollution map, compiling aside. Null if it could not be measured.</summary>
    public double? CellsPerSecond { get; init; }
}

/// <summary>
/// Holds devices against the processor's vectors on cases of every kind, and those against the reference path. A GPU gets no help here.
/// Then times them, as a sweep would use them.
/// </summary>
internal sealed class DeviceTrial(int threads, CancellationToken cancellation)
{
    /// <summary>The points on each axis of the map that is timed. A trial takes every so many.</summary>
    private const int FullSide = 4096, FirstSide = 4;

    private static readonly Model Timed =
        Model.Load("pollution").With(Axis.Linear("r", 0.5, 2, FullSide)).With(Axis.Linear("lambda", 0.5, 1.5, FullSide));

    private readonly ConcurrentDictionary<(TrialCase, string Device, bool IsSingle), (MapRow[] Rows, long OnHost)> known = [];

    public IReadOnlyList<TrialCase> Cases { get; init; } = TrialCase.All;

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

    private TrialResult Run(Device device, bool single)
    {
        TrialCase[] cases = [.. Cases.Where(one => !single || one.UsesSingle)];
        bool isExact = device is { Id: not "cpu", Open: not null } && (!single || device.RoundsSingleExactly);
        var result = new TrialResult(device, single, cases.Sum(one => (int)one.Model.Grid.Cells), 0, 0, null) { IsExact = isExact };
        try
        {
            using (var open = new OpenDevice(device))
            {
                var outcomes = new (int Agreed, long OnHost, string? Trouble)[cases.Length];
                var options = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
                Parallel.For(0, cases.Length, options, k => outcomes[k] = Try(cases[k], open.Alone, single, isExact));
                result = result with
                {
                    Agreed = outcomes.Sum(one => one.Agreed),
                    FinishedOnHost = outcomes.Sum(one => one.OnHost),
                    Trouble = outcomes.Select(one => one.Trouble).FirstOrDefault(trouble => trouble is not null),
                };
            }
            return result.Trouble is null ? result with { CellsPerSecond = Throughput(device, single) } : result;
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            // One broken device must not hide the report on the others.
            return result with { Trouble = e is DeviceFault fault ? fault.What : e.Message };
        }
    }

    private (int Agreed, long OnHost, string? Trouble) Try(TrialCase trial, Device device, bool single, bool isExact)
    {
        var (model, judge) = (trial.Model, device.Id == "cpu" ? DeviceCatalogue.Reference(1) : DeviceCatalogue.Cpu(1, SimdWidth.Best));
        (MapRow[] Rows, long OnHost) Solve(Device on, bool isSingle) => known.GetOrAdd((trial, on.Id, isSingle), _ =>
        {
            using var compiled = new CompiledModel(model, [on], new() { SinglePrecision = isSingle });
            return ([.. compiled.Compute(model.Grid.Cells, cell => cell, cancellation).SelectMany(rows => rows)], compiled.FinishedOnHost);
        });

        try
        {
            var (found, onHost) = Solve(device, single);
            string?[] differences =
            [
                .. Solve(judge, single && judge.Open is not null).Rows.Zip(found, (expected, row) => isExact
                    ? Agreement.ExactDifference(model, expected.Verdict, row.Verdict)
                    : Agreement.Difference(model, model.InitialAt(model.Grid.PointOf(row.Cell)), expected.Verdict, row.Verdict)),
            ];
            string? first = Array.Find(differences, difference => difference is not null);
            return (differences.Count(difference => difference is null), onHost,
                first is null ? null : $"the case '{trial.Name}' gave {first}");
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            return (0, 0, $"in the case '{trial.Name}', {e.Message}");
        }
    }

    private double Throughput(Device device, bool single)
    {
        using var compiled = new CompiledModel(Timed, [device], new() { SinglePrecision = single });
        double Seconds(int side)
        {
            var (began, step) = (Stopwatch.GetTimestamp(), FullSide / side);
            _ = compiled.Compute((long)side * side, k => ((k / side * FullSide) + (k % side)) * step, (_, _) => (0, 0), null, cancellation)
                .Count();
            return Stopwatch.GetElapsedTime(began).TotalSeconds;
        }

        // Any size may be the first to compile some pass, so one that seems long enough runs again.
        for (int side = FirstSide; ; side *= 2)
        {
            bool Suffices(double seconds) => seconds >= LeastSeconds || side == FullSide;
            if (Suffices(Seconds(side)) && Seconds(side) is var again && Suffices(again))
                return side * side / again;
        }
    }
}
