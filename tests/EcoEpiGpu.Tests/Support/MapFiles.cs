using EcoEpiGpu.Storage.Checkpoints;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Tests.Support;

/// <summary>Maps on disk, as DuckDB sees them, and the runs that make them.</summary>
internal static class MapFiles
{
    public static string Sql(string text) => $"'{text.Replace("'", "''")}'";

    public static string Write(string path, MapHeader header, IEnumerable<MapRow> rows)
    {
        OutputFile.Write(path, stream => MapWriter.Write(stream, header, RowBatch.Of(header.Model, rows)));
        return path;
    }

    public static void Append(this Checkpoint checkpoint, MapHeader header, MapRow[] chunk, TimeSpan took = default)
    {
        var rows = new RowBatch(header.Model).Set(chunk);
        using var encoder = new RowGroupEncoder(MapLayout.Of(header.Model, header.Refined));
        using var group = encoder.Encode(rows);
        checkpoint.Append(group, rows.CountCells(), header.Device, took);
    }

    /// <summary>One unbroken sweep on the processor.</summary>
    public static string Swept(Model model, string path, SweepOptions? options = null) =>
        Sweep.Run(model, path, (options ?? new()) with { Device = "cpu" }, null, CancellationToken.None).Path;

    public static Dictionary<string, string> Metadata(string path) =>
        Duck.Query($"SELECT decode(key), decode(value) FROM parquet_kv_metadata({Sql(path)})")
            .ToDictionary(row => (string)row[0], row => (string)row[1]);

    /// <summary>Every value of every row, in the same order.</summary>
    public static void AssertSameRows(string expected, string actual) =>
        AssertSameTable($"read_parquet({Sql(expected)}, file_row_number = true)", $"read_parquet({Sql(actual)}, file_row_number = true)");

    public static void AssertSameTable(string expected, string actual)
    {
        var counts = Duck.Query($"SELECT (SELECT count(*) FROM {expected}), (SELECT count(*) FROM {actual})").Single();
        Assert.NotEqual(0L, counts[0]);
        Assert.Equal(counts[0], counts[1]);
        Assert.Empty(Duck.Query($"(FROM {expected} EXCEPT ALL FROM {actual}) LIMIT 3"));
    }

    public static void AssertRefused(Ecoepi run, params string[] phrases)
    {
        Assert.All(phrases, phrase => Assert.Contains(phrase, run.Error));
        Assert.Equal(2, run.Status);
    }

    /// <summary>The names in a folder, hidden ones too.</summary>
    public static string[] Names(string folder) =>
        [.. Directory.GetFileSystemEntries(folder).Select(Path.GetFileName).Order(StringComparer.Ordinal)];

    /// <summary>0 if there is no such file.</summary>
    public static long Size(string path) => new FileInfo(path) is { Exists: true } file ? file.Length : 0;
}
