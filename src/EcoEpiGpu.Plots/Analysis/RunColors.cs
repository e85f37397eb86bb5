using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Sorts a table's trajectories into those that share a colour, and so an envelope, and says what each colour means.</summary>
internal sealed class RunColors
{
    private readonly TrajectoryTable table;
    private readonly Figure figure;
    private readonly Dictionary<RunKey, SKColor> colors = [];
    private readonly ColorBar? bar;
    private readonly bool namesCells;

    public RunColors(TrajectoryTable table, Figure figure, bool hasEnvelope)
    {
        (this.table, this.figure) = (table, figure);
        int cells = table.Runs.Max(run => run.Key.Cell) + 1;
        bool hasStarts = table.Runs.Any(run => run.Key.Start > 0), hasPaths = table.Runs.Any(run => run.Key.Path > 0);
        bool isGrid = table.Model is { Axes.Count: > 0, Grid.Design: null };

        // An envelope is of all that differs below the level that has colours.
        namesCells = isGrid && cells <= Palette.SeriesCount && (!hasEnvelope || table.Runs.Length > cells);
        bar = !hasEnvelope && !namesCells && isGrid && table.Model!.Axes is [var axis]
            ? new ValueRange(axis.Bounds.Low, axis.Bounds.High, axis.IsLogarithmic).Bar(figure.Labels.OfAxis(axis.Name))
            : null;
        int PoolOf(RunKey key) => namesCells || bar is not null ? key.Cell
            : cells > 1 ? 0
            : hasEnvelope && !hasPaths ? 0
            : hasEnvelope || hasStarts ? key.Start
            : key.Path;
        Pools = [.. table.Runs.GroupBy(run => PoolOf(run.Key), (_, pool) => pool.ToArray())];
        foreach (var (k, pool) in Pools.Index())
            Array.ForEach(pool, run => colors[run.Key] = bar?.ColorOf(table.PointOf(run)[0]) ?? Palette.Series(k));
    }

    public TimeSeries[][] Pools { get; }

    public bool AreSeveral => Pools.Length > 1;

    public SKColor Of(TimeSeries run) => colors[run.Key];

    public void Explain()
    {
        figure.Legend.Bar = bar;
        foreach (var run in namesCells && AreSeveral ? Pools.Select(pool => pool[0]) : [])
        {
            var values =
                table.Model!.Axes.Zip(table.PointOf(run), (axis, value) => $"{figure.Labels.OfAxis(axis.Name)} = {Names.Number(value)}");
            figure.Legend.Line(string.Join(", ", values), new Pen(Of(run), 1.1f));
        }
    }
}
