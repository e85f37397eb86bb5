using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Storage.Tables;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Storage.Maps;

/// <summary>Reads a map one row group at a time, and only the columns asked for.</summary>
internal sealed class MapReader : IDisposable
{
    private string[]? absent;

    /// <summary>Opens a finished map; or, with <paramref name="allowShard"/>, a part of one.</summary>
    public MapReader(string path, bool allowShard = false)
    {
        RequireFile(path);
        Table = Table.Open(path);
        try
        {
            if (Table is CsvTable { Metadata.Count: 0 })
                throw new InputException(Maker.ByColumns(Table) == Maker.Sweep ? Unrecorded(path) : $"cannot read {path} as a map.");
            Header = MapHeader.Read(Table.Metadata, path);
            if (Header.Shard is { } shard && !allowShard)
                throw new InputException($"{path} is only shard {shard} of a map. {MergeAdvice(OutputFile.FolderOf(path))}");
        }
        catch (InputException)
        {
            Table.Dispose();
            throw;
        }
    }

    /// <summary>Opens Parquet that is not a file of its own, and has no metadata.</summary>
    public MapReader(Stream stream, string source, MapHeader header) => (Table, Header) = (new ParquetTable(stream, source), header);

    public Table Table { get; }

    public MapHeader Header { get; }

    /// <summary>Of a map or a shard.</summary>
    public static MapHeader HeaderOf(string path)
    {
        using var map = new MapReader(path, allowShard: true);
        return map.Header;
    }

    /// <summary>Every row, whole. Writing them again gives the same map. Each batch lasts until the next.</summary>
    public IEnumerable<RowBatch> Batches()
    {
        var (layout, rows) = (MapLayout.Of(Header.Model, Header.Refined), new RowBatch(Header.Model));
        return Enumerable.Range(0, Table.Groups).Select(group => Load(group, layout, rows));
    }

    public IEnumerable<MapRow> Rows() => Batches().SelectMany(rows => rows.Rows());

    /// <summary>Fills a batch with some columns of a row group.</summary>
    public RowBatch Load(int group, IEnumerable<MapColumn> columns, RowBatch rows)
    {
        rows.Reset(Table.RowsOf(group));
        var blank = new VerdictLabel(Regime.Undecided);
        for (int r = 0; r < rows.Count; r++)
        {
            rows.Verdicts[r].Begin(blank);
            (rows.Attractor[r], rows.Attractors[r]) = (0, Header.Model.Starts.Points.Count);
        }
        absent ??= [.. MapLayout.Added(Header.Model).Select(column => column.Name).Except(Table.ColumnNames)];
        foreach (var column in columns.Where(column => !absent.Contains(column.Name)))
            column.Load(Table, group, rows);
        return rows;
    }

    public void Dispose() => Table.Dispose();

    public static void RequireFile(string path)
    {
        string? cause = File.Exists(path) ? null
            : Directory.Exists(path) ? $"is a folder, not a map. {(ShardFolder.Files(path).Length > 0 ? MergeAdvice(path) : "")}"
            : File.Exists(CheckpointPath.For(path)) ? "is not finished. If its sweep is no longer running, the same command carries on."
            : Directory.Exists(ShardFolder.For(path)) ? $"is still in shards. {MergeAdvice(ShardFolder.For(path))}"
            : "does not exist.";
        if (cause is not null)
            throw new InputException($"{path} {cause}".TrimEnd());
    }

    private static string Unrecorded(string path) =>
        $"{path} is a CSV file that does not record its sweep: it has been changed, or {CsvMetadata.PathOf(path)} is missing. "
        + "Run the sweep to a .parquet file, and use that.";

    private static string MergeAdvice(string folder) => $"Join the shards first: ecoepi merge {Shell.Quote(folder)}";
}
