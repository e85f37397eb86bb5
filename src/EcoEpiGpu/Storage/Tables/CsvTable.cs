using System.Globalization;
using EcoEpiGpu.Input;
using Microsoft.VisualBasic.FileIO;

namespace EcoEpiGpu.Storage.Tables;

/// <summary>Reads what <see cref="Csv"/> wrote. The heading is read at once, and the rest when a column is first asked for.</summary>
internal sealed class CsvTable : Table
{
    private readonly string[] heading;

    public CsvTable(string path)
        : base(path) => heading = Lines().FirstOrDefault() ?? [];

    public override IReadOnlyDictionary<string, string> Metadata => field ??= CsvMetadata.Of(Path);

    public override IReadOnlyList<string> ColumnNames => heading;

    public override int Groups => 1;

    private string[][] Rows => field ??=
    [
        .. Lines().Skip(1).Select((row, r) => row.Length == heading.Length ? row
            : throw new InputException($"row {r + 1} of {Path} has {row.Length} fields, and the heading {heading.Length}.")),
    ];

    public override int RowsOf(int group) => Rows.Length;

    public override T[] Values<T>(int group, string column) =>
        Array.ConvertAll(Numbers(group, column), number => (T)Convert.ChangeType(number, typeof(T), CultureInfo.InvariantCulture));

    public override double[] Numbers(int group, string column) => Array.ConvertAll(Texts(group, column), text => text switch
    {
        null => double.NaN,
        "TRUE" or "true" => 1,
        "FALSE" or "false" => 0,
        "Inf" => double.PositiveInfinity,
        "-Inf" => double.NegativeInfinity,
        _ => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : throw HoldsText(column),
    });

    public override string?[] Texts(int group, string column) => Array.IndexOf(heading, column) is >= 0 and var k
        ? Array.ConvertAll(Rows, row => Csv.TextOf(row[k]))
        : throw Lacks(column);

    public override void Dispose()
    {
    }

    private IEnumerable<string[]> Lines()
    {
        using var parser = new TextFieldParser(Path) { Delimiters = [","], TrimWhiteSpace = false };
        while (Next(parser) is { } fields)
            yield return fields;
    }

    private string[]? Next(TextFieldParser parser)
    {
        try
        {
            return parser.ReadFields();
        }
        catch (MalformedLineException e)
        {
            throw new InputException($"cannot read {Path}: it is not Parquet, and line {e.LineNumber} is not CSV.");
        }
    }
}
