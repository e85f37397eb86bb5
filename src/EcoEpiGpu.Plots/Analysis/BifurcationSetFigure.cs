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
        DrawCurves(panel, figure.Legend, table.Curves);
        DrawPoints(panel, figure.Legend, table.Points);
        figure.Notes.Add(table.Curves.Any(curve => IsOfCycles(curve[0].Type))
            ? "A boundary of the map with no curve on it belongs to another bifurcation of cycles, or to a basin."
            : "The curves belong to equilibria. A boundary of the map with no curve on it belongs to cycles, or to a basin.");
        if (table.Points.Any(point => !point.InvolvesStable))
            figure.Notes.Add("Grey markers are points of equilibria that are unstable in another direction.");
        figure.AddRow(panel);
        return figure;
    }

    private static bool IsOfCycles(string type) => type is BifurcationTypes.FoldOfCycles or BifurcationTypes.PeriodDoubling;

    private static void DrawCurves(Panel panel, Legend legend, CurveRow[][] curves)
    {
        var runs = curves.SelectMany(curve => Runs.By(curve, point => (point.InvolvesStable, point.Criticality)));
        // A fold of cycles may hug its Hopf curve, and goes beneath it.
        foreach (var ((stable, criticality), points) in runs.OrderBy(run => (run.Key.InvolvesStable, !IsOfCycles(run.Points[0].Type))))
        {
            string type = points[0].Type;
            var color = SKColor.Parse(type switch
            {
                BifurcationTypes.Hopf or BifurcationTypes.NeimarkSacker => "d0021b",
                BifurcationTypes.Fold => "00803c",
                BifurcationTypes.FoldOfCycles => "1238c4",
                BifurcationTypes.PeriodDoubling or BifurcationTypes.Flip => "8e1fa8",
                _ => "222222",
            });
            var pen = stable ? new Pen(color, 1.2f, Dashed: criticality == "subcritical") : new Pen(color, 0.4f);
            (double, double)[] line = [.. points.Select(point => (point.X, point.Y))];
            panel.Line(line, new Pen(SKColors.White, 1.8f * pen.Width));
            panel.Line(line, pen);
            string words = BifurcationTypes.Words(type);
            legend.Line(
                stable ? (criticality is null ? words : $"{words}, {criticality}")
                : IsOfCycles(type) ? $"{words}, unstable"
                : $"{words} of an unstable equilibrium",
                pen);
        }
    }

    private static void DrawPoints(Panel panel, Legend legend, PlanePoint[] points)
    {
        foreach (var point in points.OrderBy(point => point.InvolvesStable))
        {
            var (shape, tag) = point.Type switch
            {
                BifurcationTypes.BogdanovTakens => (Shape.Square, "BT"),
                BifurcationTypes.Cusp => (Shape.Triangle, "CP"),
                BifurcationTypes.GeneralizedHopf => (Shape.Circle, "GH"),
                _ => (Shape.Diamond, "ZH"),
            };
            panel.Mark(point.Values[0], point.Values[1], point.InvolvesStable ? SKColors.White : DiagramFigure.Unstable, shape, tag);
            legend.Mark($"{tag}: {BifurcationTypes.Words(point.Type)}", SKColors.White, shape);
        }
    }
}
