using System.Globalization;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;

namespace EcoEpiGpu.Storage.Tables;

/// <summary>Writes tables as comma-separated text. A row has a number, truth value, text or null for each column.</summary>
internal static class Csv
{
    /// <summary>A spreadsheet takes text that starts with one of these for a formula, unless an apostrophe comes first.</summary>
    private const string FormulaStarts = "=+-@\t\r";

    /// <summary>The first row is the heading. A name that comes twice in it gets an underscore.</summary>
    public static void Write(TextWriter writer, IEnumerable<object?[]> rows)
    {
        HashSet<string> taken = [];
        foreach (var (r, row) in rows.Index())
            writer.Write(string.Join(',', row.Select(value => Field(r == 0 ? FreeName.Claim($"{value}", taken) : value))) + '\n');
    }

    /// <summary>Writes the table, and its <see cref="CsvMetadata"/> beside it.</summary>
    public static void Write(string path, IEnumerable<object?[]> rows, IReadOnlyDictionary<string, string> metadata) =>
        OutputFile.Write(path, stream =>
        {
            using (var writer = new StreamWriter(stream, leaveOpen: true))
                Write(writer, rows);
            stream.Position = 0;
            CsvMetadata.Write(path, stream, metadata);
        });

    /// <summary>The text that a field was written for.</summary>
    public static string? TextOf(string field) => field switch
    {
        "" => null,
        ['\'', var first, ..] when FormulaStarts.Contains(first) => field[1..],
        _ => field,
    };

    private static string Field(object? value) => value switch
    {
        double number => double.IsFinite(number) ? Numbers.Exact(number) : number > 0 ? "Inf" : number < 0 ? "-Inf" : "",
        bool truth => truth ? "TRUE" : "FALSE",
        string text when text.Length > 0 && FormulaStarts.Contains(text[0]) => Field($"'{text}"),
        string text when text.AsSpan().ContainsAny(",\"\n\r") => $"\"{text.Replace("\"", "\"\"")}\"",
        _ => Convert.ToString(value, CultureInfo.InvariantCulture) ?? "",
    };
}
