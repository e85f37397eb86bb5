using System.Diagnostics;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu;

/// <summary>Makes regime maps.</summary>
public static class Sweep
{
    /// <summary>Classifies every cell of the model's grid and writes the map as Parquet. The file appears only when it is whole.</summary>
    /// <exception cref="InputException">The output or an option is bad. No work has been done.</exception>
    public static Task<SweepSummary> RunAsync(
        Model model, string path, SweepOptions? options = null, IProgress<SweepProgress>? progress = null, CancellationToken cancellation = default) =>
        Task.Factory.StartNew(() => Run(model, path, options ?? new(), progress, cancellation), cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    internal static SweepSummary Run(Model model, string path, SweepOptions options, IProgress<SweepProgress>? progress, CancellationToken cancellation)
    {
        long began = Stopwatch.GetTimestamp(), total = model.Grid.Cells;
        OutputFile.RequireWritable(path);
        using var engine = new Engine(model, options);
        progress?.Report(new SweepProgress(0, total, engine.Description));

        var count = new RegimeCount(model);
        var rows = engine.Compute(total, cell => cell, cancellation).SelectMany(chunk =>
        {
            progress?.Report(new SweepProgress(chunk[^1].Cell + 1, total, engine.Description));
            return chunk.Select(count.Add);
        });
        OutputFile.Write(path, stream => MapWriter.Write(stream, new MapHeader(model, engine.Description), rows));
        return count.Summary(engine.Description, Stopwatch.GetElapsedTime(began));
    }
}
