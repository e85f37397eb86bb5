using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The cells of a map's one panel, for another program to draw. They go row by row, from the bottom.</summary>
internal sealed class MapPlane
{
    /// <summary>Along each side: the pixels of a page's width, at 300 dots per inch.</summary>
    private const int MostPlaces = 2048;

    private readonly Plane plane;
    private readonly RegimeMap regimes;

    private MapPlane(MapReader map, Slicing slicing, Labels labels, string? column, CancellationToken cancellation)
    {
        Sample = new(map, slicing.Sample(MostPlaces), column is null ? [] : [column], RegimeMap.RowsPerCell, cancellation);
        (plane, regimes, Column) = (new(Sample, labels, slicing.Sides[0], slicing.Sides[1]), new(Sample), column);
        Sides = Array.ConvertAll(slicing.Sides, axis => Sample.Axes[axis]);
    }

    public MapSample Sample { get; }

    /// <summary>Across, and up.</summary>
    public AxisSample[] Sides { get; }

    /// <summary>Null for the regimes.</summary>
    public string? Column { get; }

    /// <summary>The outcome with the largest basin, unless a cell there is undecided.</summary>
    public IEnumerable<Outcome?> Leading =>
        plane.Places.Select(place => Sample.IsUndecided(place) ? new Outcome(Regime.Undecided) : Sample.Leading(place));

    public IEnumerable<Outcome?> Second => plane.Places.Select(regimes.Second);

    public IEnumerable<double> Values => plane.Places.Select(place => Sample.Leading(place, Column!));

    /// <summary>Null unless the slices leave just two axes of a grid.</summary>
    public static MapPlane? Of(string path, FigureOptions options, CancellationToken cancellation)
    {
        using var map = new MapReader(path);
        var (model, labels) = (map.Header.Model, new Labels(map.Header.Model, options.Labels));
        if (model.Grid.Design is not null
            || new Slicing(model.Axes, options.Slices, labels, MapLayout.AxisNames(model)) is not { Sides.Length: 2, Stack: null } slicing)
            return null;
        string? usual = MapLayout.UsualColumn(model);
        return new(map, slicing, labels, options.Color is null or Columns.Regime ? usual : options.Color, cancellation);
    }
}
