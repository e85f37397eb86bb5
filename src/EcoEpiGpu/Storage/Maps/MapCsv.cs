using System.Globalization;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>A small map as comma-separated text, with the columns of the Parquet file and none of its metadata.</summary>
internal static class MapCsv
{
    public static bool IsNamedBy(string path) => path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase);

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

    public static string HeadingLine(MapHeader header) =>
        string.Join(',', MapLayout.Of(header.Model, header.Refined).Select(column => column.Name));

    /// <summary>The heading, then a line for each row.</summary>
    public static IEnumerable<string> Lines(MapHeader header, IEnumerable<RowBatch> batches)
    {
        var layout = MapLayout.Of(header.Model, header.Refined);
        yield return HeadingLine(header);
        foreach (var rows in batches)
        {
            object?[][] columns = [.. layout.Select(column => column.ValuesOf(rows))];
            for (int r = 0; r < rows.Count; r++)
                yield return string.Join(',', columns.Select(values => Field(values[r])));
        }
    }

    public static void Write(Stream stream, IEnumerable<string> lines)
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        foreach (string line in lines)
            writer.WriteLine(line);
    }

    // The only text of the user's is names, and no name can begin as a spreadsheet's formula does.
    private static string Field(object? value) => value switch
    {
        double number => double.IsFinite(number) ? Numbers.Exact(number) : number > 0 ? "Inf" : "-Inf",
        bool truth => truth ? "TRUE" : "FALSE",
        string text when text.AsSpan().ContainsAny(",\"\n") => $"\"{text.Replace("\"", "\"\"")}\"",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
