using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>The right to write one map: no other run has it, and nothing that the user would miss is in the way.</summary>
internal sealed class MapOutput : IDisposable
{
    private readonly string path;
    private readonly MapHeader sweep;
    private readonly OutputRule rule;
    private readonly FileStream claim;

    public MapOutput(string path, MapHeader header, OutputRule rule)
    {
        (this.path, sweep, this.rule) = (path, header, rule);
        Check(path, header, rule);
        claim = Claim(path);
        OutputFile.RemoveDrafts(path);
    }

    public bool IsCsv => FileNames.IsCsv(path);

    /// <summary>A map may have taken days, so by the rule it gives way only to a map of the same sweep, whatever made it.</summary>
    public static void Check(string path, MapHeader header, OutputRule rule)
    {
        rule.Check(path, () => Obstacle(path, header, rule));
        if (!FileNames.IsCsv(path))
            return;
        MapCsv.RequireSmall(path, header.Model);
        rule.Check(CsvMetadata.PathOf(path));
    }

    /// <summary>
    /// Whether a file is a map of a model with this name and these equations, whatever its parameters and axes, with nothing added to it.
    /// </summary>
    public static bool IsOfSameModel(string path, Model model)
    {
        static IEnumerable<string> Formulas(ModelFile file) => file.Equations.Concat(file.Definitions)
            .Concat(file.Pulses.SelectMany(pulse => pulse.After)).Select(entry => $"{entry.Name} = {entry.Value.Text}")
            .Concat(file.Pulses.Select(pulse => pulse.When?.Text).OfType<string>());
        try
        {
            var found = MapReader.HeaderOf(path);
            return found.Model.Name == model.Name && Formulas(found.Model.File).SequenceEqual(Formulas(model.File))
                && AddedColumn(path, found) is null;
        }
        catch (InputException)
        {
            return false;
        }
    }

    /// <summary>Writes the map, which appears only when it is whole.</summary>
    /// <param name="header">Its metadata.</param>
    /// <param name="rows">In cell order.</param>
    /// <param name="written">Given the map as a Parquet file, which for a CSV map lasts only for the call.</param>
    public void Write(MapHeader header, IEnumerable<RowBatch> rows, Action<string>? written)
    {
        string parquet = WriteDraft(header, rows);
        Check(path, sweep, rule);
        if (IsCsv)
        {
            using var map = new MapReader(parquet);
            Csv.Write(path, MapCsv.Rows(map), header.ToMetadata());
        }
        else
        {
            File.Move(parquet, path, overwrite: true);
        }
        written?.Invoke(IsCsv ? parquet : path);
    }

    /// <summary>Makes a finished Parquet file in the same folder the map, after giving it to <paramref name="written"/>.</summary>
    public void Adopt(string finished, Action<string>? written)
    {
        written?.Invoke(finished);
        Check(path, sweep, rule);
        File.Move(finished, path, overwrite: true);
    }

    /// <summary>Writes rows to a hidden Parquet file beside the map, which lasts until this is disposed, and returns its path.</summary>
    public string WriteDraft(MapHeader header, IEnumerable<RowBatch> rows)
    {
        string draft = OutputFile.Draft(path);
        using var stream = File.Create(draft);
        MapWriter.Write(stream, header, rows);
        stream.Flush(flushToDisk: true);
        return draft;
    }

    public void Dispose()
    {
        using (claim)
            OutputFile.RemoveDrafts(path);
    }

    private static string? Obstacle(string path, MapHeader header, OutputRule rule)
    {
        try
        {
            var found = FileNames.IsCsv(path) && CsvMetadata.IsIntact(path)
                ? MapHeader.Read(CsvMetadata.Read(CsvMetadata.PathOf(path)), path)
                : MapReader.HeaderOf(path);
            return MapHeader.Difference(found.Subject, header.Subject) is { } difference
                ? $"is the map of a different sweep: {difference}"
                : AddedColumn(path, found);
        }
        catch (InputException)
        {
            return Maker.Of(path) is not null && rule.Obstacle(path) is { } obstacle
                ? obstacle
                : "exists, and is not a map that this version can read";
        }
    }

    // Tools that add a column to Parquet keep its metadata. A CSV map has a checksum.
    private static string? AddedColumn(string path, MapHeader header)
    {
        if (FileNames.IsCsv(path))
            return null;
        using var table = Table.Open(path);
        return table.ColumnNames.Except(MapLayout.Of(header.Model, header.Refined).Select(column => column.Name))
            .FirstOrDefault() is { } name
            ? $"has a column '{name}' that this sweep would not write"
            : null;
    }

    // The system lets go of the lock however the process ends, so a file left by a crash stops nobody.
    private static FileStream Claim(string path)
    {
        string file = OutputFile.Hidden(path, "lock");
        try
        {
            return new FileStream(file, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, 0, FileOptions.DeleteOnClose);
        }
        catch (IOException) when (File.Exists(file))
        {
            throw new InputException($"another run is writing {path}. Wait for it, or choose another output.");
        }
    }
}
