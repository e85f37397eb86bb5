using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Models.Files;

/// <summary>
/// Reads columns of numbers from CSV, as spreadsheets and samplers save it. The heading is the last row before the numbers. A column with
/// no name holds the rows' own names, and is passed over.
/// </summary>
internal sealed class PointTable
{
    private readonly List<CsvRow> rows = [];
    private readonly string[] names;

    public PointTable(string text, string source)
    {
        CsvRow? heading = null;
        foreach (var row in CsvRow.In(text, source))
        {
            if (rows.Count >= Limits.CsvRows)
                throw new InputException($"a table may have {Numbers.Count(Limits.CsvRows)} points, and this has more.", row.At);
            if (rows.Count > 0 || row.HasNumber)
                rows.Add(row);
            else
                heading = row;
        }
        (names, Heading, _) = rows.Count == 0 ? throw new InputException("there is no row of numbers.", new(source, 0, 0, ""))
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
        if (rows.Find(row => row.Fields.Skip(names.Length).Any(field => field != "")) is var (longer, at, _))
        {
            throw new InputException(
                $"this row has {longer.Length} fields, and the heading {names.Length}. Does a column lack its name, "
                + "or is a comma a decimal one? Then write a point, or part the fields with semicolons.", at);
        }
        var places = chosen.Distinct().ToDictionary(name => name, name =>
            names.Count(own => own == name) > 1 ? throw new InputException($"two columns are called '{name}'.", PlaceOf(name))
            : Array.IndexOf(names, name) is >= 0 and var k ? k
            : throw new InputException($"there is no column '{name}'.{Spelling.Hint(name, Names)}", Heading));
        CsvRow.RequireOneDecimalMark(rows, places.Values);
        double[] Column(int k, string name) => [.. rows.Select(row => row.Number(k, name))];
        return new(places.ToDictionary(column => column.Key, column => Column(column.Value, $"'{column.Key}'")));
    }
}
