using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Bifurcation curves over the regime map of the same two axes.</summary>
internal static class BifurcationSetFigure
{
    /// <summary>With no map, the curves are drawn on white.</summary>
    public static Figure Of(CurveTable table, FigureOptions options, CancellationToken cancellation)
    {
        options.RequireSuits("bifurcation curves");
        var figure = new Figure(options, table.Model);
        Scale Side(int k, Func<CurveRow, double> value) => table.Model is { } model
            ? Scale.Of(model.Axes[k], figure.Labels)
            : Scale.Fit(figure.Labels.OfAxis(table.Axes[k]), table.Curves.SelectMany(curve => curve).Select(value));
        var panel = table.Map is { } map
            ? RegimeMap.Load(map, figure, cancellation)
            : new Panel(Side(0, row => row.X), Side(1, row => row.Y));
        var runs = table.Curves.SelectMany(curve => Runs.By(curve, point => (point.InvolvesStable, point.Criticality)));
        foreach (var ((stable, criticality), points) in runs.OrderBy(run => run.Key.InvolvesStable))
        {
            string type = points[0].Type;
            var color = SKColor.Parse(type switch { BifurcationTypes.Hopf => "d0021b", BifurcationTypes.Fold => "00803c", _ => "222222" });
            var pen = stable ? new Pen(color, 1.2f, Dashed: criticality == "subcritical") : new Pen(color, 0.4f);
            (double, double)[] line = [.. points.Select(point => (point.X, point.Y))];
            panel.Line(line, new Pen(SKColors.White, 1.8f * pen.Width));
            panel.Line(line, pen);
            string words = BifurcationTypes.Words(type);
            figure.Legend.Line(
                !stable ? $"{words} of an unstable equilibrium" : criticality is null ? words : $"{words}, {criticality}", pen);
        }
        figure.Notes.Add("The curves belong to equilibria. A boundary of the map with no curve on it belongs to cycles, or to a basin.");
        figure.AddRow(panel);
        return figure;
    }
}
