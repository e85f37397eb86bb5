using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>Chooses the charts that suit a map, reads what they need, and puts them in one figure.</summary>
internal sealed class MapComposer
{
    private readonly MapReader map;
    private readonly FigureOptions options;
    private readonly CancellationToken cancellation;
    private readonly Model model;
    private readonly Figure figure;
    private readonly Slicing slicing;

    public MapComposer(MapReader map, FigureOptions options, CancellationToken cancellation)
    {
        (this.map, this.options, this.cancellation, model) = (map, options, cancellation, map.Header.Model);
        figure = new Figure(options, model);
        slicing = new Slicing(model.Axes, options.Slices, figure.Labels, MapLayout.AxisNames(model));
    }

    private bool HasRegimes => model.Solver.Until is null;

    private string? Column => options.Color == Columns.Regime && HasRegimes ? null : options.Color;

    private IReadOnlyList<string> Outlined =>
        options.Outlines ?? [.. Conditions.Of(model).Prepend(MapLayout.R0Name(model)).OfType<string>().Except(options.Contours.Keys)];

    public Figure Compose()
    {
        string[] common = ["color", "scale", "slice", "outline", "region"];
        if (slicing.Sides.Length < 2)
            options.RequireSuits("an orbit diagram", [.. common, "states", "lyapunov"]);
        else
            options.RequireSuits("a map of two axes or more", [.. common, "contour"]);
        var region = options.Region is null or Region.None ? null : Region.Parse(options.Region, model);
        if (region is not null && slicing.Stack is null)
            throw new InputException("a region is shown in three dimensions, and this figure has fewer than three axes.");
        if (map.Header.Refined && options.Contours.Count > 0)
            throw new InputException("contours need a value in every cell, and this map was made with `refine`.");
        if (slicing.Held.Any())
            figure.Notes.Add($"At {string.Join(", ", slicing.Held)}.");
        string paths = model.Equations.Noise.IsPresent ? $", over {Input.Numbers.Count(model.Solver.Replicates)} paths" : "";
        if (model.Solver.Until is { } until)
            figure.Notes.Add($"At t = {Names.Number(until)}{paths}.");

        var sample = slicing.Sides.Length < 2 ? AddOrbitDiagram() : AddSlices();
        // A solid needs a range along its third axis: a short list of values is all there in the slices.
        if (slicing.Stack is { } stack
            && (region is not null || (options.Region is null && sample.Axes[stack].Count < model.Axes[stack].Points)))
            AddSolid(stack, region);
        if (sample.Reduction is { } reduction)
            figure.Notes.Add($"Drawn from {reduction}. An undecided cell is never left out.");
        if (map.Header.Refined && (Column is not null || slicing.Sides.Length < 2 || Outlined.Count > 0))
            figure.Notes.Add("The map was refined: cells whose regime was inferred have no values.");
        return figure;
    }

    private MapSample Read(float points, IEnumerable<string> columns, int rowsPerCell) =>
        new(map, slicing.Sample(figure.Pixels(points)), columns, rowsPerCell, cancellation);

    private MapSample AddOrbitDiagram()
    {
        if (options.Lyapunov == true && !HasRegimes)
            throw new InputException("a map made with 'until' has no Lyapunov exponents.");
        string? shown = Column ?? (options.States is null && model.Equations.Noise.Risks.Length > 0 ? MapLayout.UsualColumn(model) : null);
        var columns = shown is null ? OrbitDiagram.ColumnsOf(model) : HasRegimes ? [shown, Columns.Rate] : [shown];
        string[] threshold = [.. Outlined.Where(column => column == MapLayout.R0Name(model))];
        var sample = Read(OrbitDiagram.Width, [.. columns, .. threshold], OrbitDiagram.RowsPerCell);
        new OrbitDiagram(figure, sample, slicing.Sides is [var axis] ? axis : null) { R0 = threshold.FirstOrDefault() }
            .Add(shown, cancellation);
        return sample;
    }

    private MapSample AddSlices()
    {
        string? column = Column ?? MapLayout.UsualColumn(model);
        var panels = new SlicePanels(figure, slicing);
        var sample = Read(panels.Size, Outlined.Concat(options.Contours.Keys).Prepend(column).OfType<string>(), RegimeMap.RowsPerCell);
        panels.Add(sample, column is null ? new RegimeMap(sample) : new ValueMap(sample, column, figure), Outlined);
        if (!HasRegimes && model.Starts.Points.Count > 1)
            figure.Notes.Add($"From the first of {model.Starts.Points.Count} starts.");
        return sample;
    }

    private void AddSolid(int stack, Region? region)
    {
        var columns = region?.Column is { } column ? [column] : Conditions.Of(model).Take(1);
        var sample = new MapSample(map, slicing.Sample(RegionView.MostCells, solid: true), columns, RegimeMap.RowsPerCell, cancellation);
        if ((region ?? Region.Choose(sample)) is not { } shown)
            return;
        int[] axes = [.. slicing.Sides, stack], strides = [.. axes.Select(sample.Stride)];
        SKColor? ColorAt(int place) =>
            !shown.Holds(sample, place) ? null : sample.HasRegimes ? sample.ColorOf(shown.OutcomeAt(sample, place)) : Palette.Series(0);
        var view = new RegionView(
            [.. axes.Select(axis => sample.Axes[axis])],
            (x, y, z) => ColorAt((x * strides[0]) + (y * strides[1]) + (z * strides[2])), shown.Words);
        figure.AddRow(RegionView.Panels([view], figure.Labels));
        foreach (var outcome in Outcome.InOrder(sample.Outcomes.Where(outcome => view.Has(sample.ColorOf(outcome)))))
            figure.Legend.Patch(outcome, sample.ColorOf(outcome));
        if (sample.Reduction is { } reduction)
            figure.Notes.Add($"The solid is built from {reduction}.");
    }
}
