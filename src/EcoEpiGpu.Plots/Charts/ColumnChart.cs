using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>
/// Columns of a map against another, such as prevalence against R0: lines along one long axis, or else a dot for each row.
/// </summary>
internal sealed class ColumnChart
{
    /// <summary>More dots than this would hide one another.</summary>
    private const int MostCells = 20_000;

    /// <summary>
    /// A jump is over this share of a line's range, and so many times the two steps beside it, which no smooth curve has.
    /// </summary>
    private const double LeastJump = 0.05, Sudden = 4;

    private readonly Model model;
    private readonly Figure figure;
    private readonly string across;
    private readonly string[] up;
    private readonly int[][] kept;
    private readonly int? along;
    private readonly Row[] rows;

    public ColumnChart(MapReader map, FigureOptions options, CancellationToken cancellation)
    {
        options.RequireSuits("a figure of columns against one another", "across", "up", "color", "scale", "slice", "states");
        (model, figure) = (map.Header.Model, new(options, map.Header.Model));
        if (options.Slices.Count > 0)
            model.Grid.RequireRegular("a slice");
        string[] axes = MapLayout.AxisNames(model);
        kept = model.Grid.Design is null ? Slicing.Kept(model.Axes, options.Slices, axes) : [];
        int[] free = [.. Enumerable.Range(0, kept.Length).Where(k => kept[k].Length > 1).OrderByDescending(k => kept[k].Length)];
        along = free is [var longest, .. var others] && others.Aggregate(1.0, (lines, k) => lines * kept[k].Length) <= Palette.SeriesCount
            ? longest : null;
        string ColumnOf(string name) =>
            !model.States.Contains(name) ? name : model.Solver.Until is null ? Columns.Mean(name) : Columns.Final(name);
        across = options.Across is { } given ? axes.Contains(given) ? given : ColumnOf(given)
            : along is { } axis ? axes[axis]
            : throw new InputException("say which column goes across, with `across`.");
        var chosen =
            options.Up ?? (options.Color is { } column ? [column] : [.. figure.ShownStates(model.States).Select(i => model.States[i])]);
        up = [.. chosen.Select(ColumnOf)];
        if (up.Length == 0)
            throw new InputException("choose at least one column for `up`.");
        rows = [.. Read(map, cancellation)];
    }

    public Figure Compose()
    {
        var values = rows.Select(row => row.Across);
        var x = Scale.Fit(
            figure.Labels.OfColumn(across), values,
            model.Axes.Any(axis => axis.Name == across && axis.IsLogarithmic) || ValueRange.SuitsLogarithm(values));
        var lines = rows.GroupBy(row => along is { } axis ? row.Cell - (IndexOf(row.Cell, axis) * model.Grid.Stride(axis)) : 0)
            .Select(line => line.ToArray()).ToArray();
        foreach (var (k, column) in up.Index())
        {
            var y = Scale.Fit(figure.Labels.OfColumn(column), rows.Select(row => row.Up[k]), figure.Options.Logarithmic == true);
            var panel = new Panel(x, y)
            {
                Width = OrbitDiagram.Width,
                Height = Math.Clamp(300 / up.Length, 70, 200),
                LabelsX = k == up.Length - 1,
                KeepsShape = false
            };
            if (across == MapLayout.R0Name(model))
                panel.Upright(1, new Pen(Palette.Faint, 0.5f, Dashed: true));
            foreach (var (n, line) in lines.Index())
                Draw(panel, line, k, row =>
                    lines.Length > 1 || model.Solver.Until is not null ? Palette.Series(n) : Palette.Of(row.Outcome, model.Species));
            figure.AddRow(panel);
        }
        Explain(lines);
        return figure;
    }

    // A line is cut where the attractor gives way to another.
    private static IEnumerable<Row[]> Unbroken(Row[] line, int k)
    {
        double Rise(int to) => to > 0 && to < line.Length ? Math.Abs(line[to].Up[k] - line[to - 1].Up[k]) : 0;
        double[] values = [.. line.Select(row => row.Up[k]).Where(double.IsFinite).DefaultIfEmpty()];
        double least = LeastJump * (values.Max() - values.Min());
        int[] cuts = [.. Enumerable.Range(0, line.Length).Where(to => Rise(to) > Math.Max(least, Sudden * (Rise(to - 1) + Rise(to + 1))))];
        return cuts.Prepend(0).Zip(cuts.Append(line.Length), (from, to) => line[from..to]).Where(part => part.Length > 0);
    }

    private int IndexOf(long cell, int axis) => model.Grid.IndicesOf(cell)[axis];

    // Several attractors are not joined, since nothing says which goes on as which.
    private void Draw(Panel panel, Row[] line, int k, Func<Row, SKColor> colorOf)
    {
        bool IsJoined(Row row) => along is not null && row.IsAlone && double.IsFinite(row.Across + row.Up[k]);
        var pieces = Unbroken(line, k).SelectMany(part => Runs.By(part, row => IsJoined(row) ? colorOf(row) : (SKColor?)null))
            .Where(piece => piece.Key is not null).ToArray();
        foreach (var (color, piece) in pieces)
            panel.Line(piece.Where(IsJoined).Select(row => (row.Across, row.Up[k])), new Pen(color!.Value, 1.3f, RoundEnds: true));
        var joined = pieces.Where(piece => piece.Points.Count(IsJoined) > 1).SelectMany(piece => piece.Points.Where(IsJoined));
        foreach (var alike in line.Except(joined).GroupBy(colorOf))
            panel.Dots(alike.Select(row => (row.Across, row.Up[k])), alike.Key, rows.Length > 1000 ? 0.55f : 1.1f);
    }

    private void Explain(Row[][] lines)
    {
        string Values(long cell, Func<int, bool> isNamed) =>
            string.Join(", ", model.Axes.Index().Take(kept.Length).Where(axis => axis.Index != along && isNamed(axis.Index))
            .Select(axis => $"{figure.Labels.OfAxis(axis.Item.Name)} = {Names.Number(axis.Item[IndexOf(cell, axis.Index)])}"));
        var drawn = Array.FindAll(rows, row => double.IsFinite(row.Across) && row.Up.Any(double.IsFinite));
        foreach (var (n, line) in lines.Index().Where(_ => lines.Length > 1))
            figure.Legend.Line(Values(line[0].Cell, k => kept[k].Length > 1), new Pen(Palette.Series(n), 1.3f));
        if (lines.Length == 1 && model.Solver.Until is null)
            RegimeMap.Explain(
                figure.Legend, [.. drawn.CountBy(row => row.Outcome).OrderByDescending(one => one.Value).Select(one => one.Key)],
                outcome => Palette.Of(outcome, model.Species));
        if (rows.Length > 0 && Values(rows[0].Cell, k => kept[k].Length == 1) is { Length: > 0 } held)
            figure.Notes.Add($"At {held}.");
        if (drawn.Length < rows.Length)
            figure.Notes.Add(
                $"{Input.Numbers.Count(rows.Length - drawn.Length)} of {Input.Numbers.Count(rows.Length)} rows have no value to draw.");
    }

    // Of a large map, cells from all over it.
    private IEnumerable<Row> Read(MapReader map, CancellationToken cancellation)
    {
        double share = MostCells / (kept.Length == 0 ? model.Grid.Cells : kept.Aggregate(1.0, (cells, indices) => cells * indices.Length));
        if (share < 1)
            figure.Notes.Add($"Drawn from about {Input.Numbers.Count(MostCells)} of the cells.");
        var (batch, labels) = (new RowBatch(model), MapLayout.Of(model).Where(RegimeCount.Reads).ToArray());
        for (int group = 0; group < map.Table.Groups; group++)
        {
            cancellation.ThrowIfCancellationRequested();
            map.Load(group, labels, batch);
            double[][] columns = [.. up.Prepend(across).Select(column => map.Table.Numbers(group, column))];
            for (int r = 0; r < batch.Count; r++)
            {
                var (cell, (regime, survivors, extinct)) = (batch.Cell[r], batch.Verdicts[r].Label);
                if (SplitMix.Pick(cell, 1 << 30) < share * (1 << 30)
                    && kept.Index().All(axis => Array.BinarySearch(axis.Item, IndexOf(cell, axis.Index)) >= 0))
                    yield return new(cell, new(regime, survivors, extinct), batch.Attractors[r] <= 1, columns[0][r],
                        [.. columns.Skip(1).Select(column => column[r])]);
            }
        }
    }

    private sealed record Row(long Cell, Outcome Outcome, bool IsAlone, double Across, double[] Up);
}
