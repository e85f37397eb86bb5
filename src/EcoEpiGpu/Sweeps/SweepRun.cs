using System.Diagnostics;
using EcoEpiGpu.Checkpoints;
using EcoEpiGpu.Input;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Refinement;

namespace EcoEpiGpu.Sweeps;

/// <summary>The rows of one sweep: from its checkpoint as far as that goes, and from the engine after that.</summary>
internal sealed class SweepRun(
    Engine engine, Checkpoint checkpoint, MapHeader header, Action<SweepProgress> report, Action<string>? warn,
    CancellationToken cancellation)
{
    /// <summary>Rows between reports while the map is being written.</summary>
    private const int RowsPerReport = 65_536;

    private readonly long cells = header.Shard?.CellsOf(header.Model.Grid) ?? header.Model.Grid.Cells;
    private long asked;
    private SweepEstimate? estimate;

    public RefinementReport? Refinement { get; private set; }

    /// <summary>In cell order. A fresh, plain sweep computes as they are read; any other has finished computing on return.</summary>
    public IEnumerable<MapRow> Rows()
    {
        report(new SweepProgress(checkpoint.Cells, cells, header.Device));
        if (header.Refined)
        {
            (var rows, Refinement) = Refiner.Run(header.Model.Grid, Chunks);
            return Announced(rows);
        }
        Func<long, long> cellAt = header.Shard is { } shard ? shard.CellAt : cell => cell;
        if (checkpoint.Cells == 0)
            return Chunks(cells, cellAt).SelectMany(chunk => chunk);

        // Computing comes first. A run that is stopped often would otherwise spend its life encoding the same old rows.
        foreach (var _ in Compute(checkpoint.Cells, cells, cellAt))
            cancellation.ThrowIfCancellationRequested();
        return Announced(Chunks(cells, cellAt).SelectMany(chunk => chunk));
    }

    private IEnumerable<MapRow[]> Chunks(long count, Func<long, long> cellAt)
    {
        asked += count;
        long done = 0;
        foreach (var chunk in checkpoint.Replay(count, cellAt))
        {
            cancellation.ThrowIfCancellationRequested();
            done += MapRow.CellsIn(chunk);
            yield return chunk;
        }
        foreach (var chunk in Compute(done, count, cellAt))
        {
            checkpoint.SkipToEnd();
            yield return chunk;
        }
    }

    private IEnumerable<MapRow[]> Compute(long done, long count, Func<long, long> cellAt)
    {
        while (done < count)
        {
            long first = done;
            var (clock, saved) = (Stopwatch.StartNew(), TimeSpan.Zero);
            foreach (var chunk in engine.Compute(count - first, k => cellAt(first + k), cancellation))
            {
                checkpoint.Append(chunk, clock.Elapsed - saved);
                (done, saved) = (done + MapRow.CellsIn(chunk), clock.Elapsed);
                Report();
                yield return chunk;
                if (estimate is null && !header.Refined && Forecast.IsWorthwhile(saved, done - first, count - done))
                    break;
            }
            if (done < count)
                Estimate(done, cellAt, Forecast.Extrapolate(saved, done - first, count - done));
        }
    }

    private void Estimate(long done, Func<long, long> cellAt, TimeSpan guess)
    {
        estimate = Forecast.Sample(engine, header, done, cells, cellAt, guess, cancellation);
        Report();
        double needed = estimate.PeakBytes - checkpoint.Bytes;
        string folder = OutputFile.FolderOf(checkpoint.Path);
        if (Forecast.FreeBytes(folder) is { } free && free < needed)
            warn?.Invoke($"the sweep needs about {ByteSize.Of(needed)} more in {folder}, which has {ByteSize.Of(free)} free.");
    }

    private void Report() =>
        report(new SweepProgress(checkpoint.Cells, header.Refined ? asked : cells, header.Device) { Estimate = estimate });

    private IEnumerable<MapRow> Announced(IEnumerable<MapRow> rows)
    {
        long written = 0, done = 0;
        foreach (var row in rows)
        {
            if (written++ % RowsPerReport == 0)
            {
                cancellation.ThrowIfCancellationRequested();
                report(new SweepProgress(done, cells, header.Device) { IsWriting = true, Estimate = estimate });
            }
            done += row.Attractor == 0 ? 1 : 0;
            yield return row;
        }
    }
}
