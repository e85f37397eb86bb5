using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Files;
using EcoEpiGpu.Storage.Tables;
using EcoEpiGpu.Structure;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>Writes a comparison: one row for each model and cell. <see cref="StoredComparison"/> reads it.</summary>
internal sealed class StabilityTable
{
    public const string ModelColumn = "model", EquilibriaColumn = "equilibria", RefutedColumn = "refuted_by", StartEnding = "_start";

    /// <summary>The last before the theorems.</summary>
    public const string RivalColumn = "other_stable_equilibrium";

    private const int RowsPerGroup = 1 << 18;

    private readonly IReadOnlyList<RegionMap> maps;
    private readonly Column[] columns;

    public StabilityTable(Comparison comparison)
    {
        var (measured, regions, grid) = (comparison.Maps, comparison.Measured, comparison.Maps[0].Model.Grid);
        maps = [.. measured.Select(map => map.Regions)];
        string[] states = [.. measured.SelectMany(map => map.Model.Structure.Core.Select(i => map.Model.States[i])).Distinct()];
        string[] theorems = [.. maps.SelectMany(map => map.Theorems.Keys).Distinct()];
        HashSet<string> taken =
        [
            ModelColumn, Columns.Cell, EquilibriaColumn, RefutedColumn, RivalColumn, .. regions.Select(Regions.Key),
            .. states.Select(state => state + StartEnding),
        ];
        columns =
        [
            Text(ModelColumn, (map, _) => map.Name),
            Number(Columns.Cell, (_, c) => (long)c),
            .. grid.Axes.Select((axis, k) => Number(FreeName.Claim(axis.Name, taken, "_axis"), (_, c) => grid.ValueAt(k, c))),
            Number(EquilibriaColumn, (map, c) => (int)map.Cells[c].Equilibria),
            .. regions.Select(region => Optional(region.Key(), (map, c) => IsIn(region, map.Cells[c].Region))),
            Text(RefutedColumn, (map, c) => map.Refutations.GetValueOrDefault(c)?.By),
            .. states.Select(state => Optional(state + StartEnding, (map, c) => map.Refutations.GetValueOrDefault(c)?.StartOf(state))),
            Optional<bool>(RivalColumn, (map, c) => map.Cells[c].Region >= StabilityRegion.LocallyStable ? map.Cells[c].HasRival : null),
            .. theorems.Select(name =>
                Optional(FreeName.Claim(name, taken, "_output"), (map, c) => map.Theorems.GetValueOrDefault(name)?[c])),
        ];
    }

    /// <summary>The heading, then each row.</summary>
    public IEnumerable<object?[]> Rows() => maps
        .SelectMany(map => map.Cells.Select((_, c) => Array.ConvertAll(columns, column => column.Value(map, c))))
        .Prepend([.. columns.Select(column => column.Field.Name)]);

    public void WriteParquet(string path, Dictionary<string, string> metadata) =>
        OutputFile.Write(path, stream => Task.Run(() => WriteAsync(stream, metadata)).GetAwaiter().GetResult());

    private static bool? IsIn(StabilityRegion region, StabilityRegion found) =>
        found == StabilityRegion.Undecided && region == StabilityRegion.NotRefuted ? null : found >= region;

    private static Column Number<T>(string name, Func<RegionMap, int, T> value)
        where T : struct
    {
        var field = new DataField<T>(name);
        return new(field, (map, c) => value(map, c), (group, map, cells) =>
            group.WriteAsync<T>(field, Array.ConvertAll(cells, c => value(map, c)).AsMemory()));
    }

    private static Column Optional<T>(string name, Func<RegionMap, int, T?> value)
        where T : struct
    {
        var field = new DataField<T?>(name);
        return new(field, (map, c) => value(map, c), (group, map, cells) =>
            group.WriteAsync<T>(field, Array.ConvertAll(cells, c => value(map, c)).AsMemory()));
    }

    private static Column Text(string name, Func<RegionMap, int, string?> value)
    {
        var field = new DataField<string>(name);
        return new(field, value, (group, map, cells) => group.WriteAsync(field, Array.ConvertAll(cells, c => value(map, c))));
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
        DataField Field, Func<RegionMap, int, object?> Value, Func<ParquetRowGroupWriter, RegionMap, int[], Task> Write);
}
