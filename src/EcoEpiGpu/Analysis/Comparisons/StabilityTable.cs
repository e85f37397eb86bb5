using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Storage.Files;
using Parquet;
using Parquet.Schema;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>A comparison as Parquet: one row for each model and cell.</summary>
internal static class StabilityTable
{
    private const int RowsPerGroup = 1 << 18;

    public static void Write(string path, IReadOnlyList<StabilityMap> maps) =>
        OutputFile.Write(path, stream => Task.Run(() => WriteAsync(stream, maps)).GetAwaiter().GetResult());

    private static async Task WriteAsync(Stream stream, IReadOnlyList<StabilityMap> maps)
    {
        var grid = maps[0].Model.Grid;
        string[] theorems = [.. maps.SelectMany(map => map.Theorems).Select(theorem => theorem.Name).Distinct()];
        HashSet<string> taken = ["model", Columns.Cell, "equilibria", "other_stable_equilibrium", .. Regions.All.Select(Regions.Key)];
        string Free(string name, string suffix) => taken.Add(name) ? name : Free(name + suffix, suffix);

        DataField model = new DataField<string>("model"), cell = new DataField<long>(Columns.Cell);
        DataField equilibria = new DataField<int>("equilibria");
        DataField[] axes = [.. grid.Axes.Select(axis => new DataField<double>(Free(axis.Name, "_axis")))];
        (DataField Field, Func<StabilityMap, int, bool?> Value)[] flags =
        [
            .. Regions.All.Select(region => Flag(region.Key(), (map, c) =>
                map.Cells[c].Region == StabilityRegion.Undecided && region > StabilityRegion.Undecided
                    ? null : map.Cells[c].Region >= region)),
            Flag("other_stable_equilibrium", (map, c) =>
                map.Cells[c].Region == StabilityRegion.GloballyStable ? map.Cells[c].HasRival : null),
            .. theorems.Select(
                name => Flag(Free(name, "_output"), (map, c) => Array.Find(map.Theorems, theorem => theorem.Name == name)?.Holds[c])),
        ];

        var schema = new ParquetSchema([model, cell, .. axes, equilibria, .. flags.Select(flag => flag.Field)]);
        await using var writer = await ParquetWriter.CreateAsync(
            schema, stream, new ParquetOptions { CompressionMethod = CompressionMethod.Zstd });
        foreach (var map in maps)
        {
            foreach (int[] cells in Enumerable.Range(0, map.Cells.Length).Chunk(RowsPerGroup))
            {
                using var group = writer.CreateRowGroup();
                await group.WriteAsync(model, Array.ConvertAll(cells, _ => map.Name));
                await group.WriteAsync<long>(cell, Array.ConvertAll(cells, c => (long)c).AsMemory());
                foreach (var (k, axis) in axes.Index())
                    await group.WriteAsync<double>(axis, Array.ConvertAll(cells, c => grid.Axes[k][grid.IndicesOf(c)[k]]).AsMemory());
                await group.WriteAsync<int>(equilibria, Array.ConvertAll(cells, c => (int)map.Cells[c].Equilibria).AsMemory());
                foreach (var (field, value) in flags)
                    await group.WriteAsync<bool>(field, Array.ConvertAll(cells, c => value(map, c)).AsMemory());
            }
        }
    }

    private static (DataField Field, Func<StabilityMap, int, bool?> Value) Flag(string name, Func<StabilityMap, int, bool?> value) =>
        (new DataField<bool?>(name), value);
}
