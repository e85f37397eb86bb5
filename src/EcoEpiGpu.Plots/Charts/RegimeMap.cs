using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>Colours each cell by the outcome with the largest basin, and stripes it with the colour of the next.</summary>
internal sealed class RegimeMap(MapSample sample) : IColoring
{
    /// <summary>Enough to find a second outcome behind several attractors of one kind.</summary>
    public const int RowsPerCell = 4;

    /// <summary>The panel of a map with two axes, the first across, for curves to be drawn over.</summary>
    public static Panel Load(string mapPath, Legend legend, CancellationToken cancellation = default)
    {
        using var map = new MapReader(mapPath);
        if (map.Header.Model is not { Axes.Count: 2, Solver.Until: null } model)
            throw new InputException($"{mapPath} is not a map of regimes over two axes.");
        int most = (int)(Panel.FullSize * FigureFile.PrintDpi / FigureFile.PointsPerInch);
        var sample = new MapSample(map, [.. model.Axes.Select(axis => AxisSample.Whole(axis, most))], [], RowsPerCell, cancellation);
        var plane = new Plane(sample, 0, 1);
        var panel = new Panel(plane.X, plane.Y);
        var regimes = new RegimeMap(sample);
        regimes.Paint(panel, plane);
        regimes.Explain(legend);
        return panel;
    }

    public void Paint(Panel panel, Plane plane)
    {
        panel.Cells(plane.Columns, plane.Rows, (i, j) =>
            sample.Leading(plane[i, j]) is { } outcome ? sample.ColorOf(outcome) : SKColors.White);
        foreach (var second in Outcome.InOrder(plane.Places.Select(Second).OfType<Outcome>().Distinct()))
            panel.Hatch(plane.Columns, plane.Rows, (i, j) => Second(plane[i, j]) == second, sample.ColorOf(second));
        if (sample.Outcomes.Any(outcome => outcome.Survivors.Length > 0 && outcome.Extinct.Length > 0))
            SurvivorTags.Add(
                panel, plane, place => sample.Leading(place) is { } outcome ? (outcome.Tag, sample.ColorOf(outcome)) : ("", default));
        UndecidedCells.Paint(panel, plane, sample);
    }

    public void Explain(Legend legend)
    {
        var places = Enumerable.Range(0, sample.Places);
        Outcome[] seconds = [.. places.Select(Second).OfType<Outcome>().Distinct()];
        foreach (var outcome in Outcome.InOrder(places.Select(sample.Leading).OfType<Outcome>().Union(seconds)))
        {
            if (outcome.Regime != Regime.Undecided)
                legend.Patch(outcome.Words, sample.ColorOf(outcome));
        }
        if (places.Any(sample.IsMultistable))
            legend.Patch("multistable: stripes show the second attractor", SKColors.White, new SKColor(0xaa, 0xaa, 0xaa));
        if (seconds.Any(outcome => outcome.Regime == Regime.Undecided))
            legend.Patch("some starts undecided", SKColors.White, Palette.Undecided);
        UndecidedCells.Explain(legend, sample);
    }

    // A different kind of attractor says more than another of the same kind, and either more than an undecided start.
    private Outcome? Second(int place)
    {
        if (sample.CountAt(place) < 2)
            return null;
        var leading = sample.Leading(place);
        return sample.RowsAt(place).Skip(1).Select(sample.OutcomeOf)
            .MinBy(outcome => outcome.Regime == Regime.Undecided ? 2 : outcome == leading ? 1 : 0);
    }
}
