using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>A comparison over a sample: the size of each region, and how the share in one of them changes along each parameter.</summary>
internal static class SampledComparisonFigure
{
    private const float Width = 380, BarHeight = 8;

    public static void Fill(Figure figure, StoredComparison comparison, StabilityRegion profiled)
    {
        var (grid, maps) = (comparison.Grid, comparison.Maps);
        (SKColor Color, IntervalEstimate[] Shares)[] series =
        [
            .. maps.Select((map, k) =>
                (Palette.Series(k), comparison.Regions.Select(region => RegionSize.Of(grid, map.Cells, region).Estimate).ToArray())),
        ];
        var across = Scale.Linear("share of the whole box", 0, Top(series.SelectMany(one => one.Shares).Select(share => share.High)));
        figure.AddRow(Bars.Of(across, [.. comparison.Regions.Select(Regions.Words)], series, Width, BarHeight * (maps.Length + 1)));

        var marginals = new Marginals(grid);
        (double X, double Y)[] Profile(RegionMap map, int axis) =>
        [
            .. Enumerable.Range(0, map.Cells.Length).GroupBy(cell => marginals.BinOf(axis, cell)).OrderBy(bin => bin.Key).Select(bin =>
                (marginals.MiddleOf(axis, bin.Key), bin.Average(cell => map.Cells[cell].Region >= profiled ? 1 : 0))),
        ];
        var profiles = Array.ConvertAll(maps, map => grid.Axes.Select((_, axis) => Profile(map, axis)).ToArray());
        double top = Top(profiles.SelectMany(ofMap => ofMap).SelectMany(profile => profile).Select(point => point.Y));
        marginals.AddTo(figure, () => Scale.Linear(profiled.Words(), 0, top), (panel, axis) =>
        {
            foreach (var (k, ofMap) in profiles.Index())
                panel.Line(ofMap[axis], new Pen(Palette.Series(k), 0.9f));
        });
        foreach (var (k, map) in maps.Index())
            figure.Legend.Patch(figure.Labels.Given(map.Name) ?? map.Name, Palette.Series(k));
        figure.Legend.Line("95% interval", Pen.Rule);
        figure.Notes.Add(marginals.Note);
    }

    private static double Top(IEnumerable<double> shares) => shares.Max() is > 0 and var largest ? 1.05 * largest : 1;
}
