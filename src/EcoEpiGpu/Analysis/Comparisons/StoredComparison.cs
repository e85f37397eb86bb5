using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Storage.Tables;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>What a <see cref="StabilityTable"/> holds.</summary>
/// <param name="Model">The first of those compared. Null for a table that has no metadata.</param>
/// <param name="Grid">Common to them all.</param>
/// <param name="Maps">The regions of each.</param>
/// <param name="Regions">Those that were measured.</param>
/// <param name="Header">Null for a table that does not record how it was made.</param>
internal sealed record StoredComparison(Model? Model, Grid Grid, RegionMap[] Maps, StabilityRegion[] Regions, ComparisonHeader? Header)
{
    /// <summary>Values that agree to this share of their size lie on the same axis.</summary>
    private const double Rounding = 1e-9;

    /// <summary>As in "the coexistence equilibrium".</summary>
    public string Subject => Header?.Subject ?? Target.Coexistence;

    /// <summary>What a reader must know of the regions, in sentences.</summary>
    public string Meaning => Header?.Meaning ?? "Not refuted means that every start reaches it. That is sampled evidence, not proof.";

    public static StoredComparison Read(Table table)
    {
        var model = MetadataKeys.ModelOf(table.Metadata);
        var axes = table.ColumnNames.Skip(2).TakeWhile(column => column != StabilityTable.EquilibriaColumn);
        var grid = model?.Grid ?? new Grid([.. axes.Select(column => AxisOf(column, [.. table.Numbers(column).Distinct()]))]);
        string[] measures = [.. table.ColumnNames.Skip(2 + axes.Count()).TakeWhile(column => column != StabilityTable.RivalColumn)];
        string[] theorems = [.. table.ColumnNames.SkipWhile(column => column != StabilityTable.RivalColumn).Skip(1)];
        string[] starts = [.. measures.SkipWhile(column => column != StabilityTable.RefutedColumn).Skip(1)];
        var regions = Comparisons.Regions.All(measures.Contains(StabilityRegion.Proved.Key()));
        OrderedDictionary<string, RegionMap> maps = [];
        long rows = 0;
        for (int group = 0; group < table.Groups; group++)
        {
            double[] Numbers(string column) => table.Numbers(group, column);
            string?[] names = table.Texts(group, StabilityTable.ModelColumn);
            string?[]? refuted = measures.Contains(StabilityTable.RefutedColumn) ? table.Texts(group, StabilityTable.RefutedColumn) : null;
            double[] cells = Numbers(Columns.Cell), equilibria = Numbers(StabilityTable.EquilibriaColumn),
                rivals = Numbers(StabilityTable.RivalColumn);
            double[][] flags = [.. regions.Select(region => Numbers(region.Key()))], holds = [.. theorems.Select(Numbers)],
                at = [.. starts.Select(Numbers)];
            for (int r = 0; r < cells.Length; r++, rows++)
            {
                string name = names[r] ?? "";
                if (cells[r] != rows % grid.Cells)
                    throw Incomplete(table);
                if (!maps.TryGetValue(name, out var map))
                {
                    maps[name] = map = new(name, new CellStability[grid.Cells]);
                    Array.ForEach(theorems, theorem => map.Theorems[theorem] = new bool?[grid.Cells]);
                }
                int cell = (int)cells[r];
                map.Cells[cell] = new(RegionOf(regions, flags, r), (byte)equilibria[r], rivals[r] == 1);
                for (int k = 0; k < theorems.Length; k++)
                    map.Theorems.GetAt(k).Value[cell] = double.IsNaN(holds[k][r]) ? null : holds[k][r] == 1;
                if (refuted?[r] is { } by)
                {
                    map.Refutations[cell] = new(
                        by, [.. starts.Select((column, k) => (State: column[..^StabilityTable.StartEnding.Length], Value: at[k][r]))
                        .Where(one => !double.IsNaN(one.Value))]);
                }
            }
        }
        return rows > 0 && rows == maps.Count * grid.Cells && grid.Axes.Count > 0
            ? new(model, grid, [.. maps.Values], regions, ComparisonHeader.Read(table.Metadata))
            : throw Incomplete(table);
    }

    private static InputException Incomplete(Table table) => new($"{table.Path} does not hold each cell of each model once, in order.");

    private static StabilityRegion RegionOf(StabilityRegion[] regions, double[][] flags, int row)
    {
        int k = Array.FindLastIndex(flags, flag => flag[row] != 0);
        return k < 0 ? StabilityRegion.Infeasible : double.IsNaN(flags[k][row]) ? StabilityRegion.Undecided : regions[k];
    }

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
