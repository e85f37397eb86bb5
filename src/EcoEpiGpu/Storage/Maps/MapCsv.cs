using System.Globalization;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>A small map as comma-separated text, with the columns of the Parquet file.</summary>
internal static class MapCsv
{
    public static void RequireSmall(string path, Model model)
    {
        double rows = (double)model.Grid.Cells * (model.Solver.Until is null ? 1 : model.Starts.Points.Count);
        if (rows > Limits.CsvRows)
        {
            throw new InputException(
                $"a CSV map may have {Numbers.Count(Limits.CsvRows)} rows, and this sweep has {Numbers.Count((long)rows)}. "
                + $"Write {Path.ChangeExtension(path, ".parquet")} instead, which pandas, R and DuckDB read.");
        }
    }

    /// <summary>The heading, then each row.</summary>
    public static IEnumerable<object?[]> Rows(MapReader map)
    {
        var layout = MapLayout.Of(map.Header.Model, map.Header.Refined);
        yield return [.. layout.Select(column => column.Name)];
        foreach (var rows in map.Batches())
        {
            object?[][] columns = [.. layout.Select(column => column.ValuesOf(rows))];
            for (int r = 0; r < rows.Count; r++)
                yield return Array.ConvertAll(columns, values => values[r]);
        }
    }
}
