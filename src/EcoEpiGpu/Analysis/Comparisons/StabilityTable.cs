using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Tables;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>Writes a comparison: one row for each model and cell. <see cref="StoredComparison"/> reads it.</summary>
internal sealed class StabilityTable
{
    public const string ModelColumn = "model", EquilibriaColumn = "equilibria", RivalColumn = "other_stable_equilibrium";

    private const int RowsPerGroup = 1 << 18;

    private readonly IReadOnlyList<StabilityMap> maps;
    private readonly Column[] columns;

    public StabilityTable(IReadOnlyList<StabilityMap> maps)
    {
        this.maps = maps;
        var grid = maps[0].Model.Grid;
        string[] theorems = [.. maps.SelectMany(map => map.Theorems).Select(theorem => theorem.Name).Distinct()];
        HashSet<string> taken = [ModelColumn, Columns.Cell, EquilibriaColumn, RivalColumn, .. Regions.All.Select(Regions.Key)];
        string Free(string name, string suffix) => taken.Add(name) ? name : Free(name + suffix, suffix);
        var model = new DataField<string>(ModelColumn);
        columns =
        [
            new(model, (map, _) => map.Name, (group, map, cells) => group.WriteAsync(model, Array.ConvertAll(cells, _ => map.Name))),
            Number(Columns.Cell, (_, c) => (long)c),
            .. grid.Axes.Select((axis, k) => Number(Free(axis.Name, "_axis"), (_, c) => grid.ValueAt(k, c))),
            Number(EquilibriaColumn, (map, c) => (int)map.Cells[c].Equilibria),
            .. Regions.All.Select(region => Flag(region.Key(), (map, c) => IsIn(region, map.Cells[c].Region))),
            Flag(RivalColumn, (map, c) => map.Cells[c].Region == StabilityRegion.GloballyStable ? map.Cells[c].HasRival : null),
            .. theorems.Select(
                name => Flag(Free(name, "_output"), (map, c) => Array.Find(map.Theorems, theorem => theorem.Name == name)?.Holds[c])),
        ];
    }

    /// <summary>The heading, then each row.</summary>
    public IEnumerable<object?[]> Rows() => maps
        .SelectMany(map => map.Cells.Select((_, c) => Array.ConvertAll(columns, column => column.Value(map, c))))
        .Prepend([.. columns.Select(column => column.Field.Name)]);

    public void WriteParquet(string path, Dictionary<string, string> metadata) =>
        OutputFile.Write(path, stream => Task.Run(() => WriteAsync(stream, metadata)).GetAwaiter().GetResult());

    private static bool? IsIn(StabilityRegion region, StabilityRegion found) =>
        found == StabilityRegion.Undecided && region > StabilityRegion.Undecided ? null : found >= region;

    private static Column Number<T>(string name, Func<StabilityMap, int, T> value)
        where T : struct
    {
        var field = new DataField<T>(name);
        return new(field, (map, c) => value(map, c), (group, map, cells) =>
            group.WriteAsync<T>(field, Array.ConvertAll(cells, c => value(map, c)).AsMemory()));
    }

    private static Column Flag(string name, Func<StabilityMap, int, bool?> value)
    {
        var field = new DataField<bool?>(name);
        return new(field, (map, c) => value(map, c), (group, map, cells) =>
            group.WriteAsync<bool>(field, Array.ConvertAll(cells, c => value(map, c)).AsMemory()));
    }

    private async Task WriteAsync(Stream stream, Dictionary<string, string> metadata)
    {
        await using var writer = await ParquetWriter.CreateAsync(
            new ParquetSchema(columns.Select(column => column.Field)), stream,
            new ParquetOptions { CompressionMethod = CompressionMethod.Zstd });
        writer.CustomMetadata = new Dictionary<string, string>(metadata) { [MetadataKeys.Columns] = $"{columns.Length}" };
        foreach (var map in maps)
        {
            foreach (int[] cells in Enumerable.Range(0, map.Cells.Length).Chunk(RowsPerGroup))
            {
                using var group = writer.CreateRowGroup();
                foreach (var column in columns)
                    await column.Write(group, map, cells);
            }
        }
    }

    private sealed record Column(
        DataField Field, Func<StabilityMap, int, object?> Value, Func<ParquetRowGroupWriter, StabilityMap, int[], Task> Write);
}
