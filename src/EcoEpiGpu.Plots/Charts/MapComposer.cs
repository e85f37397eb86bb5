using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>Chooses the charts that suit a map, reads what they need, and puts them in one figure.</summary>
internal sealed class MapComposer(MapReader map, FigureOptions options, CancellationToken cancellation)
{
    /// <summary>Places along a side at any resolution. It bounds the memory.</summary>
    private const int MostPlaces = 2048;

    private readonly Model model = map.Header.Model;
    private readonly Slicing slicing = new(map.Header.Model, options.Slices);
    private readonly Figure figure = new() { Title = options.Title ?? map.Header.Model.Description ?? map.Header.Model.Name };

    private bool HasRegimes => model.Solver.Until is null;

    private string? Column => options.Color == Columns.Regime && HasRegimes ? null : options.Color;

    private IReadOnlyList<string> Outlined => options.Outlines ?? Conditions.Of(model);

    public Figure Compose()
    {
        var region = options.Region is null or Region.None ? null : Region.Parse(options.Region, model);
        if (region is not null && slicing.Stack is null)
            throw new InputException("a region is shown in three dimensions, and this figure has fewer than three axes.");
        if (slicing.Held.Any())
            figure.Notes.Add($"At {string.Join(", ", slicing.Held)}.");
        if (model.Solver.Until is { } until)
            figure.Notes.Add($"At t = {Names.Number(until)}.");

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

    private MapSample Read(float points, IEnumerable<string> columns, int rowsPerCell)
    {
        int most = Math.Min(MostPlaces, (int)(points * options.Dpi / FigureFile.PointsPerInch));
        return new MapSample(map, slicing.Sample(most), columns, rowsPerCell, cancellation);
    }

    private MapSample AddOrbitDiagram()
    {
        var sample = Read(OrbitDiagram.Width, Column is null ? OrbitDiagram.ColumnsOf(model) : [Column], OrbitDiagram.RowsPerCell);
        var diagram = new OrbitDiagram(sample, slicing.Sides is [var axis] ? axis : null, options.Logarithmic == true);
        if (Column is null)
            diagram.AddStates(figure, cancellation);
        else
            diagram.AddColumn(figure, Column);
        return sample;
    }

    private MapSample AddSlices()
    {
        string? column = Column ?? (HasRegimes ? null : Columns.Final(model.States[0]));
        var panels = new SlicePanels(slicing);
        var sample = Read(panels.Size, column is null ? Outlined : [column, .. Outlined], RegimeMap.RowsPerCell);
        panels.AddTo(figure, sample, column is null ? new RegimeMap(sample) : new ValueMap(sample, column, options.Logarithmic), Outlined);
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
        new RegionView(sample, [.. slicing.Sides, stack], shown).AddTo(figure);
        if (sample.Reduction is { } reduction)
            figure.Notes.Add($"The solid is built from {reduction}.");
    }
}
