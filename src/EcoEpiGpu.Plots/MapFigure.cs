using EcoEpiGpu.Input;
using EcoEpiGpu.Maps;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots;

/// <summary>Draws maps for print.</summary>
public static class MapFigure
{
    /// <summary>
    /// Draws a map as PNG, SVG or PDF, as <paramref name="figurePath"/> ends: an orbit diagram for one axis, a regime map for two,
    /// and slices with a 3-D view for more. Memory does not grow with the map.
    /// </summary>
    /// <exception cref="InputException">The map cannot be read, the figure cannot be written, or an option does not fit the map.</exception>
    public static void Save(string mapPath, string figurePath, FigureOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new FigureOptions();
        FigureFile.RequireWritable(figurePath, options.Dpi);
        Compose(mapPath, options, cancellation).Save(figurePath, options.Dpi);
    }

    internal static Figure Compose(string mapPath, FigureOptions options, CancellationToken cancellation = default)
    {
        using var map = new MapReader(mapPath);
        var model = map.Header.Model;
        var slicing = new Slicing(model, options.Slices);
        var figure = new Figure { Title = options.Title ?? model.Description ?? model.Name };
        if (slicing.Held.Any())
            figure.Notes.Add($"At {string.Join(", ", slicing.Held)}.");
        string? column = options.Color == Columns.Regime && model.Solver.Until is null ? null : options.Color;
        int Pixels(float points) => (int)(points * options.Dpi / FigureFile.PointsPerInch);

        MapSample sample;
        if (slicing.Sides.Length < 2)
        {
            var columns = column is null ? OrbitDiagram.ColumnsOf(model) : [column];
            sample = new MapSample(map, slicing.Sample(Pixels(OrbitDiagram.Width)), columns, OrbitDiagram.RowsPerCell, cancellation);
            new OrbitDiagram(sample, slicing.Sides is [var axis] ? axis : null).AddTo(figure, column, options.Logarithmic);
        }
        else
        {
            column ??= model.Solver.Until is null ? null : Columns.Final(model.States[0]);
            var outlined = options.Outlines ?? Conditions.Of(model);
            var panels = new SlicePanels(slicing);
            sample = new MapSample(map, slicing.Sample(Pixels(panels.Size)), column is null ? outlined : [column, .. outlined], RegimeMap.RowsPerCell, cancellation);
            panels.AddTo(figure, sample, column is null ? new RegimeMap(sample) : new ValueMap(sample, column, options.Logarithmic), outlined);
            if (!sample.HasRegimes && model.Starts.Points.Count > 1)
                figure.Notes.Add($"From the first of {model.Starts.Points.Count} starts.");
        }
        figure.Notes.AddRange(Notes(map.Header, sample, numbersShown: column is not null || slicing.Sides.Length < 2));
        return figure;
    }

    private static IEnumerable<string> Notes(MapHeader header, MapSample sample, bool numbersShown)
    {
        if (header.Model.Solver.Until is { } until)
            yield return $"At t = {Names.Number(until)}.";
        if (header.Refined && numbersShown)
            yield return "The map was refined: cells whose regime was inferred have no values.";
        if (sample.Axes.Any(axis => axis.IsReduced))
        {
            string Size(Func<AxisSample, int> count) => string.Join(" × ", sample.Axes.Where(axis => axis.Count > 1).Select(axis => Numbers.Count(count(axis))));
            yield return $"Drawn from {Size(axis => axis.Count)} of the {Size(axis => axis.Axis.Points)} cells. An undecided cell is never left out.";
        }
    }
}
