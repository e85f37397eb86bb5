using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>
/// Stability regions side by side: a column for each model and a row for each slice, or in a narrow figure the reverse. Or one region of
/// them all as outlines in one panel, or of each as a solid.
/// </summary>
internal sealed class ComparisonFigure
{
    private const int ModelsPerRow = 5, SolidsPerRow = 2, SlicesPerRow = 3;

    private readonly Figure figure;
    private readonly Grid grid;
    private readonly RegionMap[] maps;
    private readonly Slicing slicing;

    /// <summary>For each panel of a model, an index on every axis. Those of the sides are not used.</summary>
    private readonly int[][] slices;

    private ComparisonFigure(Figure figure, StoredComparison comparison)
    {
        (this.figure, grid, maps) = (figure, comparison.Grid, comparison.Maps);
        slicing = new Slicing(grid.Axes, figure.Options.Slices, figure.Labels) { Usual = Cuts };
        int[] held = [.. grid.Axes.Select((_, k) => slicing.Indices(k)[0])];
        slices = slicing.Stack is not { } stack ? [held]
            : [.. slicing.Indices(stack).Select(index => held.Select((other, k) => k == stack ? index : other).ToArray())];
    }

    private int Columns => slicing.Sides is [var across, ..] ? grid.Axes[across].Points : 1;

    private int Rows => slicing.Sides is [_, var up] ? grid.Axes[up].Points : 1;

    /// <summary>
    /// Fails now, before any work, if an option does not suit a comparison on that grid. Gives the region that they name.
    /// </summary>
    public static StabilityRegion? Check(FigureOptions options, Grid grid, StabilityRegion[] measured)
    {
        StabilityRegion? region = options.Region is null or Region.None ? null : Regions.Parse(options.Region, measured);
        if (grid.Design is not null)
        {
            options.RequireSuits("a comparison over a sample", "region");
            return region;
        }
        options.RequireSuits("a comparison", "slice", "region", "overlay");
        var slicing = new Slicing(grid.Axes, options.Slices, new Labels(null, options.Labels));
        return region is null || options.Overlay || slicing.Stack is not null ? region
            : throw new InputException(
                "a region is shown in three dimensions, and this figure has fewer than three axes. Add `overlay` to outline it.");
    }

    public static Figure Of(StoredComparison comparison, FigureOptions options)
    {
        var region = Check(options, comparison.Grid, comparison.Regions);
        var figure = new Figure(options, comparison.Model, $"Where {comparison.Subject} is stable");
        if (comparison.Grid.Design is not null)
            SampledComparisonFigure.Fill(figure, comparison, region ?? StabilityRegion.NotRefuted);
        else
            new ComparisonFigure(figure, comparison).Fill(region, comparison.Regions);
        figure.Notes.Add(comparison.Meaning);
        return figure;
    }

    private void Fill(StabilityRegion? region, StabilityRegion[] measured)
    {
        if (figure.Options.Overlay)
            AddOutlines(region ?? StabilityRegion.NotRefuted);
        else
            AddPanels();
        if (region is { } solid && !figure.Options.Overlay)
            AddSolids(solid);
        if (slicing.Held.Any())
            figure.Notes.Add($"At {string.Join(", ", slicing.Held)}.");
        foreach (var counted in measured.Where(one => one >= StabilityRegion.NotRefuted))
        {
            var shares = maps.Select(map => (Name: NameOf(map), Size: RegionSize.Of(grid, map.Cells, counted)))
                .Select(m => FormattableString.Invariant($"{m.Name} {100 * m.Size.Share:0.0} ± {100 * m.Size.Uncertainty:0.0}%"));
            figure.Notes.Add($"Share of the whole grid that is {counted.Words()}: {string.Join(", ", shares)}.");
        }
    }

    private string NameOf(RegionMap map) => figure.Labels.Given(map.Name) ?? map.Name;

    // A control, such as no treatment, usually lies at an end. The middle slice has half of the feasible cells below it.
    private int[] Cuts(int axis, bool isStack)
    {
        var feasible = new double[grid.Axes[axis].Points];
        foreach (int cell in maps.SelectMany(
            map => Enumerable.Range(0, map.Cells.Length).Where(c => map.Cells[c].Region > StabilityRegion.Infeasible)))
            feasible[cell / grid.Stride(axis) % feasible.Length]++;
        for (int i = 1; i < feasible.Length; i++)
            feasible[i] += feasible[i - 1];
        int last = feasible.Length - 1, middle = Array.FindIndex(feasible, below => below >= feasible[^1] / 2);
        return isStack ? [.. new[] { 0, middle is 0 || middle == last ? last / 2 : middle, last }.Distinct()] : [middle];
    }

    // With the sides, and then the stack, at these indices.
    private long CellAt(int[] slice, params int[] along)
    {
        int[] indices = [.. slice];
        foreach (var (axis, index) in slicing.Sides.Concat(slicing.Stack is { } stack ? [stack] : []).Zip(along))
            indices[axis] = index;
        return grid.CellAt(indices);
    }

    private void AddPanels()
    {
        foreach (var (_, (words, color)) in RegionStyle.Key.Where(
            entry => maps.Any(map => map.Cells.Any(cell => cell.Region == entry.Key))))
            figure.Legend.Patch(words, color);
        string[] theorems = [.. maps[0].Theorems.Keys.Where(name => maps.Any(map => map.Theorems[name].Contains(true)))];
        Add(Arrange(figure.Across(ModelsPerRow, Panel.SmallestSlice)), (panel, cut) =>
        {
            panel.Cells(Columns, Rows, (i, j) => RegionStyle.Key[cut.Map!.Cells[CellAt(cut.Slice, i, j)].Region].Color);
            foreach (var (k, theorem) in theorems.Index())
            {
                var pen = new Pen(k == 0 ? SKColor.Parse("d0021b") : Palette.Series(k + 1), 0.9f);
                panel.Outline(Columns, Rows, (i, j) => cut.Map!.Theorems[theorem][CellAt(cut.Slice, i, j)] == true, pen);
                figure.Legend.Line($"{theorem} holds, on the side of the ticks", pen);
            }
        });
    }

    // Later outlines are thinner, so that one which runs along another does not hide it.
    private void AddOutlines(StabilityRegion region)
    {
        figure.Legend.Remark($"{region.Words()}, on the side of the ticks:");
        Add([.. slices.Select(slice => new Cut(null, slice)).Chunk(figure.Across(SlicesPerRow, Panel.SmallestSlice))], (panel, cut) =>
        {
            foreach (var (k, map) in maps.Index())
            {
                var pen = new Pen(Palette.Series(k), Math.Max(0.8f, 2 - (0.4f * k)));
                panel.Outline(Columns, Rows, (i, j) => map.Cells[CellAt(cut.Slice, i, j)].Region >= region, pen, isCased: false);
                figure.Legend.Line(NameOf(map), pen);
            }
        });
    }

    private void AddSolids(StabilityRegion region)
    {
        AxisSample[] axes =
            [.. slicing.Sides.Append(slicing.Stack!.Value).Select(k => AxisSample.Whole(grid.Axes[k], RegionView.MostCells))];
        SKColor? ColorOf(RegionMap map, int x, int y, int z) =>
            map.Cells[CellAt(slices[0], axes[0].Kept[x], axes[1].Kept[y], axes[2].Kept[z])].Region is var found && found >= region
                ? RegionStyle.Key[found].Color
                : null;
        var views = maps.Select(map => new RegionView(axes, (x, y, z) => ColorOf(map, x, y, z), $"{NameOf(map)}, {region.Words()}"));
        foreach (var row in RegionView.Panels([.. views], figure.Labels).Chunk(figure.Across(SolidsPerRow, 2 * Panel.SmallestSlice)))
            figure.AddRow(row);
    }

    private Cut[][] Arrange(int across)
    {
        if (maps.Length == 1 || (maps.Length > across && slices.Length > 1 && slices.Length <= across))
            return [.. maps.SelectMany(
                map => slices.Select(slice => new Cut(map, slice)).Chunk(maps.Length > 1 ? across : Math.Min(across, SlicesPerRow)))];

        // Rows of like length: four models as two and two, not three and one.
        int perRow = (int)Math.Ceiling(maps.Length / Math.Ceiling((double)maps.Length / across));
        return [.. maps.Chunk(perRow).SelectMany(some => slices.Select(slice => Array.ConvertAll(some, map => new Cut(map, slice))))];
    }

    private void Add(Cut[][] rows, Action<Panel, Cut> draw)
    {
        float size = rows is [[_]] ? Panel.FullSize : rows[0].Length <= 2 ? 150 : 110;
        Scale Side(int k) => k < slicing.Sides.Length ? Scale.Of(grid.Axes[slicing.Sides[k]], figure.Labels) : Scale.Unmarked;
        foreach (var (r, row) in rows.Index())
        {
            figure.AddRow(row.Select((cut, c) =>
            {
                // Spaces that do not break, so that a long title wraps between its parts.
                string?[] title =
                [
                    cut.Map is null ? null : NameOf(cut.Map),
                    slicing.Stack is { } stack ? slicing.Label(stack, cut.Slice[stack], 3).Replace(" = ", "\u00a0=\u00a0") : null,
                ];
                var panel = new Panel(Side(0), Side(1))
                {
                    Title = title.Any(part => part is not null) ? string.Join(", ", title.OfType<string>()) : null,
                    Width = size,
                    Height = slicing.Sides.Length < 2 ? size / 4 : size,
                    LabelsX = rows.Skip(r + 1).All(below => below.Length <= c),
                    LabelsY = c == 0 && slicing.Sides.Length == 2,
                };
                draw(panel, cut);
                return panel;
            }));
        }
    }

    /// <summary>One model's regions, or with null those of all, in one slice.</summary>
    private sealed record Cut(RegionMap? Map, int[] Slice);
}
