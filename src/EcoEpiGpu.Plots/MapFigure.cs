using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots;

/// <summary>Draws maps for print.</summary>
public static class MapFigure
{
    /// <summary>
    /// Draws a map as PNG, SVG or PDF, as <paramref name="figurePath"/> ends: an orbit diagram for one axis, a regime map for two,
    /// and slices with a 3-D view for more. Memory does not grow with the map.
    /// </summary>
    /// <exception cref="InputException">The map cannot be read, the figure cannot be written, or an option does not fit.</exception>
    public static void Save(string mapPath, string figurePath, FigureOptions? options = null, CancellationToken cancellation = default)
    {
        options ??= new FigureOptions();
        FigureFile.RequireWritable(figurePath, options.Dpi);
        RequireApart(mapPath, figurePath);
        Compose(mapPath, options, cancellation).Save(figurePath, options.Dpi);
    }

    internal static Figure Compose(string mapPath, FigureOptions options, CancellationToken cancellation = default)
    {
        using var map = new MapReader(mapPath);
        return new MapComposer(map, options, cancellation).Compose();
    }

    internal static void RequireApart(string mapPath, string outputPath)
    {
        if (mapPath.Length > 0
            && string.Equals(Path.GetFullPath(mapPath), Path.GetFullPath(outputPath), StringComparison.OrdinalIgnoreCase))
            throw new InputException($"cannot write {outputPath}: it is the map itself.");
    }
}
