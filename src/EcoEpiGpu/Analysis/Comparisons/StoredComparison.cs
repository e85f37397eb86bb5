using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>One model's part of a <see cref="StoredComparison"/>.</summary>
/// <param name="Name">Of the model.</param>
/// <param name="Cells">The region of each.</param>
/// <param name="Theorems">For each condition, the cells where it holds.</param>
internal sealed record StoredRegions(string Name, CellStability[] Cells, Dictionary<string, bool[]> Theorems);

/// <summary>What a <see cref="StabilityTable"/> holds.</summary>
/// <param name="Model">The first of those compared. Null for a table that has no metadata.</param>
/// <param name="Grid">Common to them all.</param>
/// <param name="Maps">The regions of each.</param>
internal sealed record StoredComparison(Model? Model, Grid Grid, StoredRegions[] Maps)
{
    /// <summary>Values that agree to this share of their size lie on the same axis.</summary>
    private const double Rounding = 1e-9;

    public static StoredComparison Read(Table table)
    {
        var model = MetadataKeys.ModelOf(table.Metadata);
        var axes = table.ColumnNames.Skip(2).TakeWhile(column => column != StabilityTable.EquilibriaColumn);
        var grid = model?.Grid ?? new Grid([.. axes.Select(column => AxisOf(column, [.. table.Numbers(column).Distinct()]))]);
        string[] theorems = [.. table.ColumnNames.SkipWhile(column => column != StabilityTable.RivalColumn).Skip(1)];
        OrderedDictionary<string, StoredRegions> maps = [];
        long rows = 0;
        for (int group = 0; group < table.Groups; group++)
        {
            string?[] names = table.Texts(group, StabilityTable.ModelColumn);
            double[] cells = table.Numbers(group, Columns.Cell);
            double[][] flags = [.. Regions.All.Select(region => table.Numbers(group, region.Key()))];
            double[][] holds = [.. theorems.Select(theorem => table.Numbers(group, theorem))];
            for (int r = 0; r < cells.Length; r++, rows++)
            {
                string name = names[r] ?? "";
                if (cells[r] != rows % grid.Cells)
                    throw Incomplete(table);
                if (!maps.TryGetValue(name, out var map))
                    maps[name] = map = new(name, new CellStability[grid.Cells], theorems.ToDictionary(t => t, _ => new bool[grid.Cells]));
                map.Cells[(int)cells[r]] = new(RegionOf(flags[0][r], flags[1][r], flags[2][r]), 0, false);
                for (int k = 0; k < theorems.Length; k++)
                    map.Theorems[theorems[k]][(int)cells[r]] = holds[k][r] == 1;
            }
        }
        return rows > 0 && rows == maps.Count * grid.Cells && grid.Axes.Count > 0
            ? new(model, grid, [.. maps.Values])
            : throw Incomplete(table);
    }

    private static InputException Incomplete(Table table) => new($"{table.Path} does not hold each cell of each model once, in order.");

    private static StabilityRegion RegionOf(double feasible, double locally, double globally) =>
        double.IsNaN(globally) ? StabilityRegion.Undecided
        : globally == 1 ? StabilityRegion.GloballyStable
        : locally == 1 ? StabilityRegion.LocallyStable
        : feasible == 1 ? StabilityRegion.Feasible
        : StabilityRegion.Infeasible;

    private static Axis AxisOf(string name, double[] values)
    {
        var listed = Axis.Values(name, values);
        if (values.Length < 3 || listed.From >= listed.To)
            return listed;
        Axis[] ranges =
        [
            Axis.Linear(name, listed.From, listed.To, values.Length),
            .. listed.From > 0 ? [Axis.Logarithmic(name, listed.From, listed.To, values.Length)] : Array.Empty<Axis>(),
        ];
        return Array.Find(ranges, axis => values.Index().All(at => Math.Abs(axis[at.Index] - at.Item) <= Rounding * Math.Abs(at.Item)))
            ?? listed;
    }
}
