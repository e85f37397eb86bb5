using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Storage.Outputs;

/// <summary>The command that made a file, by the file's own account.</summary>
/// <param name="Command">Its name. <c>merge</c> and <c>submit</c> count as <c>sweep</c>.</param>
/// <param name="IsIntact">False if the file has been changed since.</param>
internal sealed record Maker(string Command, bool IsIntact = true)
{
    public const string Sweep = "sweep", Simulate = "simulate", Bifurcations = "bifurcations", Compare = "compare";
    public const string Sensitivity = "sensitivity", Plot = "plot", View = "view";

    /// <summary>Null for a file that another program made, or that cannot be read.</summary>
    public static Maker? Of(string path)
    {
        try
        {
            if (ParquetTable.IsOne(path))
                return OfParquet(path);
            if (Signature.Read(path) is var (command, isIntact))
                return new(command, isIntact);
            if (CsvMetadata.Read(CsvMetadata.PathOf(path)).GetValueOrDefault(MetadataKeys.Command) is { } ofTable)
                return new(ofTable, CsvMetadata.IsIntact(path));
            return CsvMetadata.Read(path).GetValueOrDefault(MetadataKeys.Command) is { } ofMetadata ? new(ofMetadata) : null;
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>
    /// Who a figure drawn from a table counts as made by. Under the table's own name it takes the place of the picture that came with
    /// it, so that a script which computes and then plots can run twice.
    /// </summary>
    public static string OfFigure(string table, string figure) =>
        File.Exists(table) && OutputFile.AreSame(Path.ChangeExtension(table, Path.GetExtension(figure)), figure)
            ? Of(table)?.Command ?? Plot
            : Plot;

    /// <summary>The command whose tables begin with these columns, if there is one.</summary>
    public static string? ByColumns(Table table) => table.ColumnNames switch
    {
        ["cell", ..] => Sweep,
        ["t", _, ..] => Simulate,
        ["branch", "kind", "name", "survivors", ..] or ["curve", "type", "name", "survivors", "invader", ..] => Bifurcations,
        ["model", "cell", ..] when table.ColumnNames.Contains("other_stable_equilibrium") => Compare,
        ["parameter", "first_order", ..] => Sensitivity,
        _ => null,
    };

    // Release 0.1.0 named no command. Its maps have their sweep, and its comparisons only their columns.
    private static Maker? OfParquet(string path)
    {
        using var table = Table.Open(path);
        bool isIntact = !table.Metadata.TryGetValue(MetadataKeys.Columns, out string? columns) || columns == $"{table.ColumnNames.Count}";
        return table.Metadata.TryGetValue(MetadataKeys.Command, out string? command) ? new(command, isIntact)
            : table.Metadata.ContainsKey(MetadataKeys.Sweep) ? new(Sweep)
            : ByColumns(table) == Compare ? new(Compare)
            : null;
    }
}
