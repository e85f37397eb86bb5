using System.Diagnostics;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Checkpoints;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.RowGroups;
using EcoEpiGpu.Sweeps.Devices;
using EcoEpiGpu.Sweeps.Refinement;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu.Sweeps;

/// <summary>One sweep's rows on their way to its map: from its checkpoint as far as that goes, and from the engine after that.</summary>
internal sealed class SweepRun(
    CompiledModel compiled, Checkpoint checkpoint, MapOutput output, MapHeader header, Action<SweepProgress> report, Action<string>? warn,
    CancellationToken cancellation)
{
    /// <summary>Cells between reports while the map is being written.</summary>
    private const int CellsPerReport = 65_536;

    private long asked;
    private volatile Forecast? forecast;
    private SweepEstimate? estimate;
    private (long Cells, long Timestamp) estimatedAt;

    /// <summary>Computes what is missing and writes the map. <paramref name="written"/> is as in <see cref="MapOutput.Write"/>.</summary>
    public SweepSummary Finish(string path, Action<string>? written)
    {
        long resumed = checkpoint.Cells;
        report(new SweepProgress(resumed, header.Cells, header.Device));
        var count = new RegimeCount(header.Model);
        RefinementReport? refinement = null;
        IEnumerable<RowBatch> batches;
        if (header.Refined)
        {
            (var rows, refinement) = Refiner.Run(header.Model.Grid, Round);
            batches = RowBatch.Of(header.Model, rows).Select(count.Add);
        }
        else
        {
            Func<long, long> cellAt = header.Shard is { } shard ? shard.CellAt : cell => cell;
            Complete(cellAt, count);
            checkpoint.Rewind();
            batches = Reread(cellAt);
        }

        var provenance = checkpoint.Provenance();
        if (CheckpointBecomesMap())
        {
            checkpoint.BecomeMap(provenance);
            output.Adopt(checkpoint.Path, written);
        }
        else
        {
            output.Write(provenance, Announced(batches), written);
        }
        return count.Summary(path, provenance.Device, default) with { Resumed = resumed, Refinement = refinement };
    }

    private bool CheckpointBecomesMap() => !header.Refined && !output.IsCsv && checkpoint.CanBecomeMap();

    // Computing comes first. A run that is stopped often would otherwise spend its life counting the same old rows.
    private void Complete(Func<long, long> cellAt, RegimeCount count)
    {
        var (kept, later) = (checkpoint.Cells, new RegimeCount(header.Model));
        foreach (var chunk in Compute(kept, header.Cells, cellAt))
            later.Add(chunk.Count);
        foreach (var rows in Announced(checkpoint.Replay(kept, cellAt, RegimeCount.Reads)))
            count.Add(rows);
        if (count.Cells == kept)
            count.Add(later);

        // Cells are missing only if the replay met others than it expected.
        foreach (var chunk in Compute(count.Cells, header.Cells, cellAt))
            count.Add(chunk.Count);
    }

    private IEnumerable<RowBatch> Reread(Func<long, long> cellAt)
    {
        foreach (var rows in checkpoint.Replay(header.Cells, cellAt))
            yield return rows;
        if (checkpoint.Cells < header.Cells)
            throw new IOException($"{checkpoint.Path} was damaged while the sweep ran.");
    }

    private IEnumerable<MapRow[]> Round(long count, Func<long, long> cellAt)
    {
        asked += count;
        long done = 0;
        foreach (var rows in checkpoint.Replay(count, cellAt))
        {
            cancellation.ThrowIfCancellationRequested();
            done += rows.CountCells();
            yield return [.. rows.Rows()];
        }
        foreach (var chunk in Compute(done, count, cellAt))
        {
            checkpoint.SkipToEnd();
            yield return chunk.Rows;
        }
    }

    private IEnumerable<Chunk> Compute(long first, long count, Func<long, long> cellAt)
    {
        var (clock, saved, done) = (Stopwatch.StartNew(), TimeSpan.Zero, first);
        var chunks = compiled.Compute(
            count - first, k => cellAt(first + k), Keep, (worker, stop) => forecast?.Sample(worker, stop), cancellation);
        foreach (var chunk in chunks)
        {
            using (chunk.Group)
                checkpoint.Append(chunk.Group, (int)chunk.Count.Cells, compiled.Describe(chunk.Device), clock.Elapsed - saved);
            (done, saved) = (done + chunk.Count.Cells, clock.Elapsed);
            if (estimate is null && !header.Refined)
                Estimate(cellAt, saved, done - first);
            report(new SweepProgress(checkpoint.Cells, header.Refined ? asked : header.Cells, compiled.Description)
            {
                Estimate = estimate,
                TimeLeft = estimate is null ? null
                    : forecast?.TimeLeft(estimate, estimatedAt.Cells, Stopwatch.GetElapsedTime(estimatedAt.Timestamp), checkpoint.Cells),
            });
            yield return chunk;
        }
    }

    private (Chunk, long) Keep(CellWorker worker, RowBatch rows)
    {
        var chunk = new Chunk(worker.Encode(header), new RegimeCount(header.Model), worker.Device, header.Refined ? [.. rows.Rows()] : []);
        chunk.Count.Add(rows);
        return (chunk, chunk.Group.Pages.Length);
    }

    private void Estimate(Func<long, long> cellAt, TimeSpan elapsed, long gained)
    {
        Device[] working = [.. compiled.Devices.Select(device => compiled.Works(device) ? device : device.Standby).OfType<Device>()];
        long left = header.Cells - checkpoint.Cells;
        if (forecast is null && Forecast.IsWorthwhile(elapsed, gained, left, header.Model.Starts.Points.Count, working))
            forecast = new Forecast(header, checkpoint.Cells, cellAt);
        if ((estimate = forecast?.Estimate(left, working, () => CheckpointBecomesMap() ? 1 : 2)) is null)
            return;
        estimatedAt = (checkpoint.Cells, Stopwatch.GetTimestamp());
        double needed = estimate.PeakBytes - checkpoint.Bytes;
        string folder = OutputFile.FolderOf(checkpoint.Path);
        if (Forecast.FreeBytes(folder) is { } free && free < needed)
            warn?.Invoke($"the sweep needs about {ByteSize.Of(needed)} more in {folder}, which has {ByteSize.Of(free)} free.");
    }

    private IEnumerable<RowBatch> Announced(IEnumerable<RowBatch> batches)
    {
        long done = 0, due = 0;
        foreach (var rows in batches)
        {
            cancellation.ThrowIfCancellationRequested();
            if (done >= due)
            {
                report(new SweepProgress(done, header.Cells, header.Device) { IsWriting = true, Estimate = estimate });
                due = done + CellsPerReport;
            }
            done += rows.CountCells();
            yield return rows;
        }
    }

    /// <summary>What a worker hands in. Only refinement needs the rows as objects.</summary>
    private sealed record Chunk(RowGroup Group, RegimeCount Count, Device Device, MapRow[] Rows);
}
