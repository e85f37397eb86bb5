using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Plots.Drawing;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>A sample seen along each of its parameters in turn, with the others left to vary: a panel for each, cut into bins.</summary>
internal sealed class Marginals(Grid grid)
{
    private const int PerRow = 4;
    private const float RowWidth = 380, LargestPanel = 200;

    /// <summary>Bins grow more slowly than the sample, so that a larger one is both finer and smoother.</summary>
    private readonly int bins = (int)Math.Clamp(Math.Sqrt(grid.Design!.Count) / 5, 4, 64);

    /// <summary>What a reader must know of the error of a share in one bin.</summary>
    public string Note => $"{grid.Design!.Words}, in {bins} bins along each range. " + (grid.Design.Given is null
        ? FormattableString.Invariant($"A share in one bin is known to ± {100 * WidestError:0.#}% or better.")
        : "A bin may hold few of them.");

    private double WidestError => IntervalEstimate.OfShare(0.5, (double)grid.Design!.Count / bins).High - 0.5;

    public int BinsOf(int axis) => grid.Axes[axis].Listed?.Count ?? (grid.Axes[axis].Points == 1 ? 1 : bins);

    public int BinOf(int axis, long cell) => Math.Min((int)(grid.FractionOf(axis, cell) * BinsOf(axis)), BinsOf(axis) - 1);

    /// <summary>The value in the middle of a bin.</summary>
    public double MiddleOf(int axis, int bin) => grid.Axes[axis].At((bin + 0.5) / BinsOf(axis));

    /// <summary>Adds the panels, which have the same scale upwards, and has each one drawn.</summary>
    public void AddTo(Figure figure, Func<Scale> upwards, Action<Panel, int> draw)
    {
        int count = grid.Axes.Count, most = figure.Across(PerRow, Panel.SmallestSlice);
        int perRow = (int)Math.Ceiling(count / Math.Ceiling((double)count / most));
        float size = Math.Min(LargestPanel, RowWidth / perRow);
        foreach (var row in grid.Axes.Index().Chunk(perRow))
        {
            figure.AddRow(row.Select((axis, c) =>
            {
                var panel = new Panel(ScaleOf(axis.Item, figure), upwards()) { Width = size, Height = 0.8f * size, LabelsY = c == 0 };
                draw(panel, axis.Index);
                return panel;
            }));
        }
    }

    private static Scale ScaleOf(Axis axis, Figure figure) =>
        axis.Listed is not null || axis.Points == 1 ? Scale.Of(axis, figure.Labels)
        : axis.IsLogarithmic ? Scale.Log(figure.Labels.OfAxis(axis.Name), axis.From, axis.To)
        : Scale.Linear(figure.Labels.OfAxis(axis.Name), axis.From, axis.To);
}
