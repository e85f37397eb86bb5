using System.Text;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Plots.Page;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Plots;

/// <summary>Makes interactive pages of maps.</summary>
public static class MapPage
{
    /// <summary>
    /// Writes a map, or the table of a comparison, as one HTML file that needs no network or server. A large map is reduced to keep it
    /// under 20 MB.
    /// </summary>
    /// <returns>What the page holds if the map was reduced, as in "500 × 500 of the 2,000 × 2,000 cells"; else null.</returns>
    /// <exception cref="InputException">The map cannot be read, or the page cannot be written.</exception>
    public static string? Save(string mapPath, string pagePath, CancellationToken cancellation = default) =>
        Save(mapPath, pagePath, PageCells.MostBytes, cancellation);

    internal static string? Save(string mapPath, string pagePath, int cellBytes, CancellationToken cancellation)
    {
        RequirePageName(pagePath);
        new OutputRule(Maker.View, Force: true) { Inputs = [mapPath] }.Check(pagePath);
        MapReader.RequireFile(mapPath);
        using var table = Table.Open(mapPath);
        var (html, reduction) = Maker.ByColumns(table) == Maker.Compare
            ? ComparisonPage.Of(StoredComparison.Read(table), cellBytes)
            : OfMap(mapPath, cellBytes, cancellation);
        OutputFile.Write(pagePath, stream => stream.Write(Signature.SignMarkup(Encoding.UTF8.GetBytes(html), Maker.View)));
        return reduction;
    }

    internal static void RequirePageName(string path)
    {
        if (Path.GetExtension(path).ToLowerInvariant() is not (".html" or ".htm"))
            throw new InputException($"cannot write '{path}': a page's name must end in .html.");
    }

    private static (string Html, string? Reduction) OfMap(string path, int cellBytes, CancellationToken cancellation)
    {
        using var map = new MapReader(path);
        map.Header.Model.Grid.RequireRegular("the interactive page");
        var cells = PageCells.Fit(map, cellBytes, cancellation);
        return (PageHtml.Of(map.Header, cells), cells.Sample.Reduction);
    }
}
