using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Analysis.Sensitivities;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Plots.Analysis;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Plots;

/// <summary>Draws maps, and the other tables that the commands store, for print.</summary>
public static class MapFigure
{
    /// <summary>
    /// Draws a map as PNG, TIFF, SVG or PDF, as <paramref name="figurePath"/> ends: an orbit diagram for one axis, a regime map for two,
    /// slices with a 3-D view for more, and a panel for each parameter of a sample. Memory does not grow with the map. Another command's
    /// table gives that command's figure. Any file but the table itself is replaced.
    /// </summary>
    /// <exception cref="InputException">The map cannot be read, the figure cannot be written, or an option does not fit.</exception>
    public static void Save(string mapPath, string figurePath, FigureOptions? options = null, CancellationToken cancellation = default)
    {
        FigureFile.RequireWritable(figurePath);
        new OutputRule(Maker.Plot, Force: true) { Inputs = [mapPath] }.Check(figurePath);
        Save(mapPath, figurePath, Maker.OfFigure(mapPath, figurePath), options ?? new FigureOptions(), cancellation);
    }

    internal static void Save(string tablePath, string figurePath, string command, FigureOptions options, CancellationToken cancellation) =>
        new Sheet(Compose(tablePath, options, cancellation)).Save(figurePath, command);

    internal static Figure Compose(string path, FigureOptions options, CancellationToken cancellation = default)
    {
        options.RequireSensible();
        MapReader.RequireFile(path);
        using var table = Table.Open(path);
        var figure = Maker.ByColumns(table) switch
        {
            Maker.Compare => ComparisonFigure.Of(StoredComparison.Read(table), options),
            Maker.Sensitivity => SensitivityFigure.Of(SensitivityTable.Read(table), options),
            Maker.Simulate => new TimeSeriesFigure(TrajectoryTable.Read(table), options).Compose(),
            Maker.Bifurcations when table.ColumnNames[0] == "branch" => DiagramFigure.Of(BranchTable.Read(table), options),
            Maker.Bifurcations => BifurcationSetFigure.Of(CurveTable.Read(table), options, cancellation),
            _ => OfMap(path, options, cancellation),
        };
        figure.Labels.RequireKnown(table.ColumnNames);
        return figure;
    }

    private static Figure OfMap(string path, FigureOptions options, CancellationToken cancellation)
    {
        using var map = new MapReader(path);
        return options is not { Across: null, Up: null } ? new ColumnChart(map, options, cancellation).Compose()
            : map.Header.Model.Grid.Design is null ? new MapComposer(map, options, cancellation).Compose()
            : new SampleChart(map, options, cancellation).Compose();
    }
}
