using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Stability regions side by side: a column for each model and a row for each slice, or in a narrow figure the reverse.</summary>
internal static class ComparisonFigure
{
    private const int ModelsPerRow = 5;

    /// <summary>Slices are cut where these shares of the feasible cells lie below them, so that none is empty.</summary>
    private static readonly double[] Quantiles = [1.0 / 6, 0.5, 5.0 / 6];

    private static readonly OrderedDictionary<StabilityRegion, (string Words, SKColor Color)> Key = new()
    {
        [StabilityRegion.GloballyStable] = ("reached from every start", Palette.Of(Regime.Equilibrium)),
        [StabilityRegion.LocallyStable] = ("locally stable only", SKColor.Parse("8cc4ec")),
        [StabilityRegion.Feasible] = ("feasible, not stable", SKColor.Parse("f5b041")),
        [StabilityRegion.Infeasible] = ("not feasible", SKColor.Parse("eeeeee")),
        [StabilityRegion.Undecided] = ("locally stable, with starts undecided", Palette.Undecided),
    };

    public static Figure Of(StoredComparison comparison, FigureOptions options)
    {
        options.RequireSuits("a comparison");
        var (model, grid, maps) = comparison;
        var figure = new Figure(options, model, "Where the coexistence equilibrium is stable");
        if (grid.Design is not null)
            return SampledComparisonFigure.Fill(figure, grid, maps);
        foreach (var (_, (words, color)) in Key.Where(entry => maps.Any(map => map.Cells.Any(cell => cell.Region == entry.Key))))
            figure.Legend.Patch(words, color);

        int[][] cuts = [.. Enumerable.Range(0, grid.Axes.Count).Select(k => k < 2 ? [0] : Cuts(comparison, k))];
        int[][] slices = grid.Axes.Count < 3 ? [[.. cuts.Select(_ => 0)]]
            : [.. cuts[2].Distinct().Select(third => cuts.Select((cut, k) => k == 2 ? third : cut[cut.Length / 2]).ToArray())];
        string[] theorems = [.. maps[0].Theorems.Keys.Where(name => maps.Any(map => map.Theorems[name].Contains(true)))];
        float size = maps.Length * slices.Length == 1 ? Panel.FullSize : maps.Length <= 2 ? 150 : 110;
        var rows = Arrange(maps, slices, figure.Across(ModelsPerRow, Panel.SmallestSlice));
        foreach (var (r, row) in rows.Index())
        {
            figure.AddRow(row.Select((cell, c) =>
            {
                bool lowest = rows.Skip(r + 1).All(below => below.Length <= c);
                var panel = NewPanel(figure.Labels, grid, cell, size, leftmost: c == 0, lowest);
                Draw(panel, grid, cell, theorems, figure.Legend);
                return panel;
            }));
        }
        var shares = maps.Select(map => (map.Name, Size: RegionSize.Of(grid, map.Cells, StabilityRegion.GloballyStable)))
            .Select(m => FormattableString.Invariant($"{m.Name} {100 * m.Size.Share:0.0} ± {100 * m.Size.Uncertainty:0.0}%"));
        figure.Notes.Add($"Share of the whole grid in which every start reaches it: {string.Join(", ", shares)}.");
        figure.Notes.Add("That is sampled evidence of global stability, not proof.");
        return figure;
    }

    private static Cut[][] Arrange(StoredRegions[] maps, int[][] slices, int across)
    {
        if (maps.Length > across && slices.Length > 1 && slices.Length <= across)
            return [.. maps.Select(map => Array.ConvertAll(slices, slice => new Cut(map, slice)))];

        // Rows of like length: four models as two and two, not three and one.
        int perRow = (int)Math.Ceiling(maps.Length / Math.Ceiling((double)maps.Length / across));
        return [.. maps.Chunk(perRow).SelectMany(some => slices.Select(slice => Array.ConvertAll(some, map => new Cut(map, slice))))];
    }

    private static int[] Cuts(StoredComparison comparison, int axis)
    {
        var (_, grid, maps) = comparison;
        var feasible = new double[grid.Axes[axis].Points];
        foreach (int cell in maps.SelectMany(
            map => Enumerable.Range(0, map.Cells.Length).Where(c => map.Cells[c].Region > StabilityRegion.Infeasible)))
            feasible[grid.IndicesOf(cell)[axis]]++;
        for (int i = 1; i < feasible.Length; i++)
            feasible[i] += feasible[i - 1];
        return [.. Quantiles.Select(share => Array.FindIndex(feasible, below => below >= share * feasible[^1]))];
    }

    private static Panel NewPanel(Labels labels, Grid grid, Cut cut, float size, bool leftmost, bool lowest)
    {
        bool flat = grid.Axes.Count == 1;

        // Spaces that do not break, so that a long title wraps between its parts.
        var held = grid.Axes.Index().Skip(2)
            .Select(axis => $"{labels.OfAxis(axis.Item.Name)}\u00a0=\u00a0{Names.Number(axis.Item[cut.Slice[axis.Index]], 3)}");
        return new Panel(Scale.Of(grid.Axes[0], labels), flat ? Scale.Unmarked : Scale.Of(grid.Axes[1], labels))
        {
            Title = string.Join(", ", held.Prepend(labels.Given(cut.Map.Name) ?? cut.Map.Name)),
            Width = size,
            Height = flat ? size / 4 : size,
            LabelsX = lowest,
            LabelsY = leftmost && !flat,
        };
    }

    private static void Draw(Panel panel, Grid grid, Cut cut, string[] theorems, Legend legend)
    {
        long Cell(int i, int j) => grid.CellAt([.. cut.Slice.Select((index, k) => k == 0 ? i : k == 1 ? j : index)]);
        var (columns, rows) = (grid.Axes[0].Points, grid.Axes.Count == 1 ? 1 : grid.Axes[1].Points);
        panel.Cells(columns, rows, (i, j) => Key[cut.Map.Cells[Cell(i, j)].Region].Color);
        foreach (var (k, theorem) in theorems.Index())
        {
            var pen = new Pen(k == 0 ? SKColor.Parse("d0021b") : Palette.Series(k + 1), 0.9f);
            panel.Outline(columns, rows, (i, j) => cut.Map.Theorems[theorem][Cell(i, j)], pen);
            legend.Line($"{theorem} holds, on the side of the ticks", pen);
        }
    }

    /// <summary>One model's regions, at these points of the axes beyond the second.</summary>
    private sealed record Cut(StoredRegions Map, int[] Slice);
}
