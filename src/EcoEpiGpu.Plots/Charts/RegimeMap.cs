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

    /// <summary>A longer legend would be taller than the map, and its shades could not be told apart.</summary>
    private const int MostInLegend = 16;

    /// <summary>The panel of a map with two axes, the first across, for curves to be drawn over.</summary>
    public static Panel Load(string mapPath, Figure figure, CancellationToken cancellation)
    {
        using var map = new MapReader(mapPath);
        if (map.Header.Model is not { Axes.Count: 2, Solver.Until: null } model)
            throw new InputException($"{mapPath} is not a map of regimes over two axes.");
        int most = figure.Pixels(Panel.FullSize);
        var sample = new MapSample(map, [.. model.Axes.Select(axis => AxisSample.Whole(axis, most))], [], RowsPerCell, cancellation);
        var plane = new Plane(sample, figure.Labels, 0, 1);
        var panel = new Panel(plane.X, plane.Y);
        var regimes = new RegimeMap(sample);
        regimes.Paint(panel, plane);
        regimes.Explain(figure.Legend);
        return panel;
    }

    /// <summary>Adds the commonest of some outcomes, which come largest first.</summary>
    public static void Explain(Legend legend, Outcome[] byArea, Func<Outcome, SKColor> colorOf)
    {
        foreach (var outcome in Outcome.InOrder(byArea.Take(MostInLegend)))
            legend.Patch(outcome, colorOf(outcome));
        if (byArea.Length > MostInLegend)
            legend.Remark($"and {byArea.Length - MostInLegend} rarer, in other shades");
    }

    public void Paint(Panel panel, Plane plane)
    {
        panel.Cells(plane.Columns, plane.Rows, (i, j) =>
            sample.Leading(plane[i, j]) is { } outcome ? sample.ColorOf(outcome) : SKColors.White);
        foreach (var second in Outcome.InOrder(plane.Places.Select(Second).OfType<Outcome>().Distinct()))
            panel.Hatch(plane.Columns, plane.Rows, (i, j) => Second(plane[i, j]) == second, sample.ColorOf(second));
        if (sample.Outcomes.Select(outcome => outcome.Tag).Where(tag => tag.Length > 0).Distinct().Count() > 1)
            SurvivorTags.Add(
                panel, plane, place => sample.Leading(place) is { } outcome ? (outcome.Tag, sample.ColorOf(outcome)) : ("", default));
        UndecidedCells.Paint(panel, plane, sample);
    }

    public void Explain(Legend legend) => Explain(legend, []);

    /// <summary>The same, with some outcomes that the figure shows in another way.</summary>
    public void Explain(Legend legend, IEnumerable<Outcome> others)
    {
        var places = Enumerable.Range(0, sample.Places);
        var seconds = places.Select(Second).OfType<Outcome>();
        Outcome[] byArea =
        [
            .. places.Select(sample.Leading).OfType<Outcome>().Concat(seconds).Concat(others).CountBy(outcome => outcome)
                .OrderByDescending(count => count.Value).Select(count => count.Key).Where(outcome => outcome.Regime != Regime.Undecided),
        ];
        Explain(legend, byArea, sample.ColorOf);
        if (places.Any(sample.IsMultistable))
            legend.Patch("multistable: stripes show the second attractor", SKColors.White, new SKColor(0xaa, 0xaa, 0xaa));
        if (seconds.Any(outcome => outcome.Regime == Regime.Undecided))
            legend.Patch("some starts undecided", SKColors.White, Palette.Undecided);
        UndecidedCells.Explain(legend, sample);
    }

    /// <summary>Another kind of attractor says more than another of the same kind, and either more than an undecided start.</summary>
    public Outcome? Second(int place)
    {
        if (sample.CountAt(place) < 2)
            return null;
        var leading = sample.Leading(place);
        return sample.RowsAt(place).Skip(1).Select(sample.OutcomeOf)
            .MinBy(outcome => outcome.Regime == Regime.Undecided ? 2 : outcome == leading ? 1 : 0);
    }
}
