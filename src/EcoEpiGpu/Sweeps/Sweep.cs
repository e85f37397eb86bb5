using System.Diagnostics;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Checkpoints;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu;

/// <summary>Makes regime maps.</summary>
public static class Sweep
{
    /// <summary>
    /// Classifies every cell of the model's grid and writes the map: as CSV if the path ends in <c>.csv</c>, else as Parquet. The
    /// file appears only when it is whole. After any failure, the same call carries on from a checkpoint beside it. With
    /// <see cref="SweepOptions.Shard"/>, the path names a folder of shards: <c>map.parquet</c> stands for <c>map.shards</c>.
    /// </summary>
    /// <exception cref="InputException">An option is bad, or the output is unwritable, in use or holds a different sweep.</exception>
    public static Task<SweepSummary> RunAsync(
        Model model, string path, SweepOptions? options = null, IProgress<SweepProgress>? progress = null,
        CancellationToken cancellation = default) =>
        OnOwnThread(() => Run(model, path, options ?? new(), progress, cancellation), cancellation);

    /// <summary>Joins the shards in a folder into one map. With <paramref name="force"/>, it may replace a different sweep's.</summary>
    /// <exception cref="InputException">A shard is missing, repeated, damaged or of a different sweep, or the output is bad.</exception>
    public static Task<SweepSummary> MergeAsync(string folder, string path, bool force = false, CancellationToken cancellation = default) =>
        OnOwnThread(() => new ShardSet([folder], path).Merge(new OutputRule(Maker.Sweep, force), null, null, cancellation), cancellation);

    // `written` gets the finished map as Parquet while the checkpoint still exists, so a run killed inside it loses nothing.
    internal static SweepSummary Run(
        Model model, string path, SweepOptions options, IProgress<SweepProgress>? progress, CancellationToken cancellation,
        Action<string>? written = null)
    {
        var clock = Stopwatch.StartNew();
        RequireSensible(model, options);
        using var compiled = new CompiledModel(model, options);
        var header = new MapHeader(model, compiled.Description, options.Refine)
        {
            Shard = options.Shard,
            Method = options.Method,
            Command = options.Rule.Command,
        };
        if (options.Shard is not null)
            path = ShardFolder.Prepare(ShardFolder.For(path), header, options.Warning);
        using var output = new MapOutput(path, header, options.Rule);
        if (options.Shard is not null && !options.Force && FinishedShard(path, header, options.Warning, cancellation) is { } finished)
            return finished with { Elapsed = clock.Elapsed };

        if (options.Warning is { } warn && StepCheck.Warning(model, cancellation) is { } tooLong)
            warn(tooLong);
        using var checkpoint = new Checkpoint(path, header, options.Force, options.Warning, cancellation);
        var run = new SweepRun(compiled, checkpoint, output, header, report => progress?.Report(report), options.Warning, cancellation);
        try
        {
            var summary = run.Finish(path, written);
            checkpoint.Discard();
            return summary with { Elapsed = clock.Elapsed, FinishedOnHost = compiled.FinishedOnHost, GpuUse = compiled.GpuUse };
        }
        catch when (checkpoint.Cells > 0 && !options.IsTemporary)
        {
            options.Warning?.Invoke(
                $"{Numbers.Count(checkpoint.Cells)} cells are kept in {checkpoint.Path}. Run the sweep again to carry on.");
            throw;
        }
    }

    private static Task<T> OnOwnThread<T>(Func<T> work, CancellationToken cancellation) =>
        Task.Factory.StartNew(work, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    private static void RequireSensible(Model model, SweepOptions options)
    {
        options.Shard?.RequireFits(model.Grid);
        string? cause = !options.Refine ? null
            : options.Shard is not null ? "cannot go with `shard`: a boundary is followed across the whole grid"
            : model.Solver.Until is not null ? "follows the boundaries between regimes, and a sweep with 'until' finds none"
            : model.Grid.Design is not null ? "follows boundaries across a grid, and a [sample] has none"
            : model.Axes.Count == 0 ? "needs an axis"
            : null;
        if (cause is not null)
            throw new InputException($"`refine` {cause}.");
    }

    // A scheduler may well start a task again after it has finished.
    private static SweepSummary? FinishedShard(string path, MapHeader header, Action<string>? warn, CancellationToken cancellation)
    {
        if (!OutputFile.IsOccupied(path))
            return null;
        using var shard = new MapReader(path, allowShard: true);
        if (shard.Header.Recipe != header.Recipe)
            return null;
        if (shard.Header.VersionWarning(path) is { } older)
            warn?.Invoke($"{older} To compute it again, add `force`.");
        var count = new RegimeCount(header.Model);
        foreach (var rows in shard.Batches())
        {
            cancellation.ThrowIfCancellationRequested();
            count.Add(rows);
        }
        File.Delete(CheckpointPath.For(path, isShard: true));
        return count.Summary(path, shard.Header.Device, TimeSpan.Zero) with { Resumed = count.Cells, WasFinished = true };
    }
}
