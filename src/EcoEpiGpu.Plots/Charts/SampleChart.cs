using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;
using MathNet.Numerics.Statistics;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The map of a sample: how the share of each outcome, or a number, changes along each parameter.</summary>
internal sealed class SampleChart(MapReader map, FigureOptions options, CancellationToken cancellation)
{
    /// <summary>More dots than this would hide one another. The first cells of a sample are as well spread as any.</summary>
    private const int MostDots = 1500;

    /// <summary>The medians are of no more cells than this, which bounds the memory.</summary>
    private const int MostValues = 250_000;

    private readonly Model model = map.Header.Model;
    private readonly Figure figure = new(options, map.Header.Model);
    private readonly Marginals marginals = new(map.Header.Model.Grid);

    public Figure Compose()
    {
        options.RequireSuits("a sample", "color", "scale");
        string? column =
            options.Color == Columns.Regime && model.Solver.Until is null ? null : options.Color ?? MapLayout.UsualColumn(model);
        if (column is null)
            AddShares();
        else
            AddValues(column);
        return figure;
    }

    private IEnumerable<(int Group, RowBatch Rows)> Groups()
    {
        var (rows, columns) = (new RowBatch(model), MapLayout.Of(model).Where(RegimeCount.Reads).ToArray());
        for (int group = 0; group < map.Table.Groups; group++)
        {
            cancellation.ThrowIfCancellationRequested();
            yield return (group, map.Load(group, columns, rows));
        }
    }

    private void AddShares()
    {
        var weights = new Dictionary<Outcome, double[][]>();
        foreach (var (_, rows) in Groups())
        {
            for (int r = 0; r < rows.Count; r++)
            {
                var (regime, survivors, extinct) = rows.Verdicts[r].Label;
                if (!weights.TryGetValue(new(regime, survivors, extinct), out double[][]? bins))
                    weights[new(regime, survivors, extinct)] = bins = [.. model.Axes.Select((_, k) => new double[marginals.BinsOf(k)])];
                for (int axis = 0; axis < bins.Length; axis++)
                    bins[axis][marginals.BinOf(axis, rows.Cell[r])] += rows.Verdicts[r].BasinFraction;
            }
        }

        (SKColor Color, double[][] Bins)[] layers =
            [.. Outcome.InOrder(weights.Keys).Select(outcome => (Palette.Of(outcome, model.Species), weights[outcome]))];
        marginals.AddTo(figure, () => Scale.Linear("share", 0, 1), (panel, axis) =>
            panel.Add(canvas => Stack(canvas, panel, Array.ConvertAll(layers, layer => (layer.Color, layer.Bins[axis])))));
        RegimeMap.Explain(
            figure.Legend, [.. weights.Keys.OrderByDescending(outcome => weights[outcome][0].Sum())],
            outcome => Palette.Of(outcome, model.Species));
        figure.Notes.Add(marginals.Note);
    }

    // From the top down, each layer painted over those above it. A white line parts two shades of one regime.
    private static void Stack(SKCanvas canvas, Panel panel, (SKColor Color, double[] Bins)[] layers)
    {
        double[] totals = [.. layers[0].Bins.Select((_, bin) => layers.Sum(layer => layer.Bins[bin]))], left = [.. totals];
        foreach (var (color, bins) in layers)
        {
            SKPoint Corner(int bin, int side) =>
                panel.AtFraction((double)(bin + side) / bins.Length, totals[bin] > 0 ? left[bin] / totals[bin] : 0);
            SKPoint[] top = [.. bins.SelectMany((_, bin) => new[] { Corner(bin, 0), Corner(bin, 1) })];
            using var area = new SKPath();
            area.AddPoly([.. top, panel.AtFraction(1, 0), panel.AtFraction(0, 0)]);
            canvas.Fill(area, color);
            canvas.Line(top, new Pen(SKColors.White, 0.4f));
            left = [.. left.Zip(bins, (above, own) => above - own)];
        }
    }

    private void AddValues(string column)
    {
        (long Cell, double Value)[] all =
        [
            .. Groups().SelectMany(group => map.Table.Numbers(group.Group, column)
                .Select((value, r) => (group.Rows.Cell[r], value)).Where((_, r) => group.Rows.Attractor[r] == 0)).Take(MostValues),
        ];
        var known = Array.FindAll(all, cell => double.IsFinite(cell.Value));
        bool logarithmic = options.Logarithmic ?? ValueRange.SuitsLogarithm(known.Select(cell => cell.Value));
        var dots = known.Take(MostDots * model.Grid.Design!.CellsPerGroup(model.Axes.Count))
            .Where(cell => cell.Cell % model.Grid.Design.CellsPerGroup(model.Axes.Count) == 0).ToArray();
        var (median, quartile) = (new Pen(Palette.Series(1), 1.2f), new Pen(Palette.Series(1), 0.6f, Dashed: true));
        var upwards = Scale.Fit(figure.Labels.OfColumn(column), dots.Select(cell => cell.Value), logarithmic);
        marginals.AddTo(figure, () => upwards, (panel, axis) =>
        {
            panel.Dots(dots.Select(cell => (model.Grid.ValueAt(axis, cell.Cell), cell.Value)), Palette.Series(0).WithAlpha(90), 0.55f);
            var bins = known.ToLookup(cell => marginals.BinOf(axis, cell.Cell), cell => cell.Value);
            foreach (var (share, pen) in new[] { (0.25, quartile), (0.75, quartile), (0.5, median) })
            {
                var along = Enumerable.Range(0, marginals.BinsOf(axis));
                panel.Line([.. along.Select(bin => (marginals.MiddleOf(axis, bin), bins[bin].Quantile(share)))], pen);
            }
        });
        figure.Legend.Line("median", median);
        figure.Legend.Line("quartiles", quartile);
        figure.Notes.Add($"{model.Grid.Design.Words}, of which {Input.Numbers.Count(dots.Length)} are drawn.");
        if (known.Length < all.Length)
            figure.Notes.Add(FormattableString.Invariant($"{100 - (100.0 * known.Length / all.Length):0.##}% of the cells have no value."));
    }
}
