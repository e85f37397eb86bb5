using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Files;

/// <summary>A row of a table of numbers, as spreadsheets and samplers save it.</summary>
internal sealed partial record CsvRow(string[] Fields, Location At, bool HasSemicolons)
{
    public bool HasNumber => Fields.Any(text => TryRead(text, out _));

    /// <summary>Empty beyond its end.</summary>
    public string this[int column] => Fields.ElementAtOrDefault(column) ?? "";

    /// <summary>All but the empty rows and the comments.</summary>
    public static IEnumerable<CsvRow> In(string text, string source)
    {
        // A row of numbers has these for no other reason.
        string last = text.TrimEnd().Split('\n').LastOrDefault(line => !line.StartsWith('#')) ?? "";
        bool hasSemicolons = last.Contains(';');
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = hasSemicolons ? ";" : last.Contains('\t') ? "\t" : ",",
            AllowComments = true,
            BadDataFound = null,
        });
        while (parser.Read())
        {
            string[] fields = Array.ConvertAll(parser.Record!, field => Typography.Plain(field).Trim());
            if (fields.Any(field => field != ""))
                yield return new(fields, new Location(source, parser.RawRow, 0, parser.RawRecord.TrimEnd('\n')), hasSemicolons);
        }
    }

    /// <summary>1,500 is one and a half in some countries. Semicolons, or a number such as 0,25, show that this is one of them.</summary>
    public static void RequireOneDecimalMark(List<CsvRow> rows, IEnumerable<int> columns)
    {
        var fields = rows.SelectMany(row => columns.Select(column => (Text: row[column], row.At)));
        var withCommas = fields.Where(field => field.Text.Contains(',')).ToList();
        bool mayBeThousands = !rows[0].HasSemicolons && withCommas.TrueForAll(field => Thousands().IsMatch(field.Text));
        if (withCommas is [var (text, at), ..] && (mayBeThousands || fields.Any(field => field.Text.Contains('.'))))
            throw new InputException($"the comma in {text}, or a point beside it, may separate thousands. Save the numbers without.", at);
    }

    public bool IsNumber(int column) => TryRead(this[column], out _);

    /// <summary>In a column that messages call by that name.</summary>
    public double Number(int column, string name) => this[column] is var field && TryRead(field, out double number) ? number
        : throw new InputException(
            field == "" ? $"this row has no value of {name}." : $"'{field}' under {name} is not a finite number.",
            At.Plus(Math.Max(0, At.Text.IndexOf(field, StringComparison.Ordinal))));

    private static bool TryRead(string field, out double number) =>
        double.TryParse(field.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+$")]
    private static partial Regex Thousands();
}
