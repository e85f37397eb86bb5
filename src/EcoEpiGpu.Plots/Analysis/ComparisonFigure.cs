using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Stability regions side by side: a column for each model, and a row for each slice of a third axis.</summary>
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

    public static Figure Of(IReadOnlyList<StabilityMap> maps)
    {
        var model = maps[0].Model;
        var figure = new Figure { Title = "Where the coexistence equilibrium is stable" };
        foreach (var (_, (words, color)) in Key.Where(entry => maps.Any(map => map.Cells.Any(cell => cell.Region == entry.Key))))
            figure.Legend.Patch(words, color);

        int[][] cuts = [.. Enumerable.Range(0, model.Axes.Count).Select(k => k < 2 ? [0] : Cuts(maps, k))];
        int[][] slices = model.Axes.Count < 3 ? [[.. cuts.Select(_ => 0)]]
            : [.. cuts[2].Distinct().Select(third => cuts.Select((cut, k) => k == 2 ? third : cut[cut.Length / 2]).ToArray())];
        string[] theorems = [.. maps.SelectMany(map => map.Theorems).Where(theorem => theorem.Holds.Contains(true))
            .Select(theorem => theorem.Name).Distinct()];
        float size = maps.Count * slices.Length == 1 ? Panel.FullSize : maps.Count <= 2 ? 150 : 110;
        foreach (var row in maps.Chunk(ModelsPerRow))
        {
            foreach (int[] slice in slices)
                figure.AddRow(row.Select((map, c) => Draw(map, slice, size, c == 0, slice == slices[^1], theorems, figure.Legend)));
        }

        var shares = maps.Select(map => (map.Name, Size: map[StabilityRegion.GloballyStable]))
            .Select(m => FormattableString.Invariant($"{m.Name} {100 * m.Size.Share:0.0} ± {100 * m.Size.Uncertainty:0.0}%"));
        figure.Notes.Add($"Share of the whole grid in which every start reaches it: {string.Join(", ", shares)}.");
        figure.Notes.Add("That is sampled evidence of global stability, not proof.");
        return figure;
    }

    private static int[] Cuts(IReadOnlyList<StabilityMap> maps, int axis)
    {
        var grid = maps[0].Model.Grid;
        var feasible = new double[grid.Axes[axis].Points];
        foreach (int cell in maps.SelectMany(
            map => Enumerable.Range(0, map.Cells.Length).Where(c => map.Cells[c].Region > StabilityRegion.Infeasible)))
            feasible[grid.IndicesOf(cell)[axis]]++;
        for (int i = 1; i < feasible.Length; i++)
            feasible[i] += feasible[i - 1];
        return [.. Quantiles.Select(share => Array.FindIndex(feasible, below => below >= share * feasible[^1]))];
    }

    private static Panel Draw(StabilityMap map, int[] slice, float size, bool leftmost, bool lowest, string[] theorems, Legend legend)
    {
        var (model, axes) = (map.Model, map.Model.Axes);
        bool flat = axes.Count == 1;
        var panel = new Panel(Scale.Of(model, 0), flat ? Scale.Linear("", 0, 1) : Scale.Of(model, 1))
        {
            Title = string.Join(", ", axes.Index().Skip(2)
                .Select(axis => $"{Names.OfAxis(model, axis.Item)} = {Names.Number(axis.Item[slice[axis.Index]], 3)}").Prepend(map.Name)),
            Width = size,
            Height = flat ? size / 4 : size,
            LabelsX = lowest,
            LabelsY = leftmost && !flat,
        };
        while (Lettering.Width(panel.Title, Lettering.Body) > size + 6)
            panel.Title = "…" + panel.Title[2..];

        long Cell(int i, int j) => model.Grid.CellAt([.. slice.Select((index, k) => k == 0 ? i : k == 1 ? j : index)]);
        var (columns, rows) = (axes[0].Points, flat ? 1 : axes[1].Points);
        panel.Cells(columns, rows, (i, j) => Key[map.Cells[Cell(i, j)].Region].Color);
        foreach (var theorem in map.Theorems.Where(theorem => theorems.Contains(theorem.Name)))
        {
            int k = Array.IndexOf(theorems, theorem.Name);
            var pen = new Pen(k == 0 ? SKColor.Parse("d0021b") : Palette.Series(k + 1), 0.9f);
            panel.Outline(columns, rows, (i, j) => theorem.Holds[Cell(i, j)] == true, pen);
            legend.Line($"{theorem.Name} holds, on the side of the ticks", pen);
        }
        return panel;
    }
}
