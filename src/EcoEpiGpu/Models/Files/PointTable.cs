using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Models.Files;

/// <summary>
/// Reads columns of numbers from CSV, as spreadsheets and samplers save it. The heading is the last row before the numbers. A column with
/// no name holds the rows' own names, and is passed over.
/// </summary>
internal sealed partial class PointTable
{
    private readonly List<(string[] Fields, Location At)> rows = [];
    private readonly string[] names;
    private readonly bool hasSemicolons;

    public PointTable(string text, string source)
    {
        // A row of numbers has these for no other reason.
        string last = text.TrimEnd().Split('\n').LastOrDefault(line => !line.StartsWith('#')) ?? "";
        hasSemicolons = last.Contains(';');
        using var parser = new CsvParser(new StringReader(text), new CsvConfiguration(CultureInfo.InvariantCulture)
        {
            Delimiter = hasSemicolons ? ";" : last.Contains('\t') ? "\t" : ",",
            AllowComments = true,
            BadDataFound = null,
        });
        (string[] Fields, Location At)? heading = null;
        while (parser.Read())
        {
            string[] fields = Array.ConvertAll(parser.Record!, field => Typography.Plain(field).Trim());
            var row = (fields, new Location(source, parser.RawRow, 0, parser.RawRecord.TrimEnd('\n')));
            if (rows.Count >= Limits.CsvRows && fields.Any(field => field != ""))
                throw new InputException($"a table may have {Numbers.Count(Limits.CsvRows)} points, and this has more.", row.Item2);
            if (rows.Count > 0 ? fields.Any(field => field != "") : fields.Any(field => TryRead(field, out _)))
                rows.Add(row);
            else if (fields.Any(field => field != ""))
                heading = row;
        }
        (names, Heading) = rows.Count == 0 ? throw new InputException("there is no row of numbers.", new(source, 0, 0, ""))
            : heading ?? throw new InputException("the numbers need a heading above them, with the name of each column.", rows[0].At);
    }

    public Location Heading { get; }

    public IEnumerable<string> Names => names.Where(name => name != "");

    /// <summary>As <see cref="PointTable"/> reads it.</summary>
    public static string Write(GivenPoints points, IEnumerable<string> names)
    {
        double[][] columns = [.. names.Select(name => points.Columns[name])];
        var lines = Enumerable.Range(0, points.Count).Select(k => string.Join(',', columns.Select(values => Numbers.Exact(values[k]))));
        return string.Join('\n', lines.Prepend(string.Join(',', names)));
    }

    public Location PlaceOf(string name) => Heading.Plus(Math.Max(0, Heading.Text.IndexOf(name, StringComparison.Ordinal)));

    /// <summary>Of the columns with these names.</summary>
    public GivenPoints Read(IEnumerable<string> chosen)
    {
        if (rows.Find(row => row.Fields.Skip(names.Length).Any(field => field != "")) is ({ } longer, var at))
        {
            throw new InputException(
                $"this row has {longer.Length} fields, and the heading {names.Length}. Does a column lack its name, "
                + "or is a comma a decimal one? Then write a point, or part the fields with semicolons.", at);
        }
        var places = chosen.Distinct().ToDictionary(name => name, name =>
            names.Count(own => own == name) > 1 ? throw new InputException($"two columns are called '{name}'.", PlaceOf(name))
            : Array.IndexOf(names, name) is >= 0 and var k ? k
            : throw new InputException($"there is no column '{name}'.{Spelling.Hint(name, Names)}", Heading));
        RequireOneDecimalMark([.. places.Values]);
        return new(places.ToDictionary(column => column.Key, column => rows.Select(row => Number(row, column.Value)).ToArray()));
    }

    private static bool TryRead(string field, out double number) =>
        double.TryParse(field.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number);

    private double Number((string[] Fields, Location At) row, int column) =>
        (row.Fields.ElementAtOrDefault(column) ?? "") is var field && TryRead(field, out double number) ? number
        : throw new InputException(
            field == "" ? $"this row has no value of '{names[column]}'." : $"'{field}' under '{names[column]}' is not a finite number.",
            row.At.Plus(Math.Max(0, row.At.Text.IndexOf(field, StringComparison.Ordinal))));

    // 1,500 is one and a half in some countries. Semicolons, or another number such as 0,25, show that this is one of them.
    private void RequireOneDecimalMark(int[] columns)
    {
        var fields = rows.SelectMany(row => columns.Select(column => (Text: row.Fields.ElementAtOrDefault(column) ?? "", row.At)));
        var withCommas = fields.Where(field => field.Text.Contains(',')).ToList();
        bool mayBeThousands = !hasSemicolons && withCommas.TrueForAll(field => Thousands().IsMatch(field.Text));
        if (withCommas is [var (text, at), ..] && (mayBeThousands || fields.Any(field => field.Text.Contains('.'))))
            throw new InputException($"the comma in {text}, or a point beside it, may separate thousands. Save the numbers without.", at);
    }

    [GeneratedRegex(@"^[-+]?[1-9][0-9]{0,2}(,[0-9]{3})+$")]
    private static partial Regex Thousands();
}
