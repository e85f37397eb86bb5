using System.Diagnostics;
using Apache.Arrow;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Sweeps.Scheduling;

namespace EcoEpiGpu;

/// <summary>A map as Apache Arrow's columns, which are computed or read while they are enumerated. A missing number is NaN.</summary>
public sealed class MapColumns
{
    /// <summary>About what a number or a short text takes.</summary>
    private const int BytesPerValue = 8;

    private readonly ArrowEncoder encoder;
    private Func<IEnumerable<RecordBatch>> batches = () => [];

    private MapColumns(MapHeader header) => (Header, encoder) = (header, new(MapLayout.Of(header.Model, header.Refined)));

    /// <summary>The model that was swept.</summary>
    public Model Model => Header.Model;

    /// <summary>The names and types of the columns.</summary>
    public Schema Schema => encoder.Schema;

    /// <summary>Null until the last of the <see cref="Batches"/> has been taken.</summary>
    public SweepSummary? Summary { get; private set; }

    internal MapHeader Header { get; private set; }

    /// <summary>Roughly what all the batches hold.</summary>
    internal double Bytes =>
        (double)Header.Cells * (Model.Solver.Until is null ? 1 : Model.Starts.Points.Count) * Schema.FieldsList.Count * BytesPerValue;

    /// <summary>The rows, in the order of their cells. Only a bounded number are held ahead of the reader.</summary>
    public IEnumerable<RecordBatch> Batches() => batches();

    internal static MapColumns Read(string path, CancellationToken cancellation)
    {
        using var map = new MapReader(path);
        var columns = new MapColumns(map.Header);
        columns.batches = () => columns.Stored(path, cancellation);
        return columns;
    }

    internal static MapColumns Compute(
        Model model, SweepOptions options, IProgress<SweepProgress>? progress, CancellationToken cancellation)
    {
        var columns = new MapColumns(new(model, "") { Method = options.Method });
        columns.batches = () => columns.Computed(options, progress, cancellation);
        return columns;
    }

    private IEnumerable<RecordBatch> Stored(string path, CancellationToken cancellation)
    {
        using var map = new MapReader(path);
        var count = new RegimeCount(Model);
        foreach (var rows in map.Batches())
        {
            cancellation.ThrowIfCancellationRequested();
            yield return encoder.Encode(count.Add(rows));
        }
        Summary = count.Summary(path, Header.Device, TimeSpan.Zero);
    }

    private IEnumerable<RecordBatch> Computed(SweepOptions options, IProgress<SweepProgress>? progress, CancellationToken cancellation)
    {
        var (clock, count) = (Stopwatch.StartNew(), new RegimeCount(Model));
        using var compiled = new CompiledModel(Model, options);
        if (options.Warning is { } warn && StepCheck.Warning(Model, cancellation) is { } tooLong)
            warn(tooLong);
        progress?.Report(new(0, Header.Cells, compiled.Description));
        foreach (var (batch, part) in compiled.Compute(Header.Cells, cell => cell, Keep, null, cancellation))
        {
            count.Add(part);
            progress?.Report(new(count.Cells, Header.Cells, compiled.Description));
            yield return batch;
        }
        Header = Header with { Device = compiled.Description };
        var summary = count.Summary("", Header.Device, clock.Elapsed);
        Summary = summary with { FinishedOnHost = compiled.FinishedOnHost, GpuUse = compiled.GpuUse };
    }

    private ((RecordBatch, RegimeCount), long) Keep(CellWorker worker, RowBatch rows)
    {
        var count = new RegimeCount(Model);
        return ((encoder.Encode(count.Add(rows)), count), (long)rows.Count * Schema.FieldsList.Count * BytesPerValue);
    }
}
