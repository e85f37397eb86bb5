using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Drawing;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>Bifurcation curves over the regime map of the same two axes.</summary>
internal static class BifurcationSetFigure
{
    /// <summary>With no map, the curves are drawn on white.</summary>
    public static Figure Of(BifurcationSet bifurcationSet, string? mapPath, CancellationToken cancellation)
    {
        var model = bifurcationSet.Model;
        var figure = new Figure { Title = model.Description ?? model.Name };
        var panel = mapPath is null
            ? new Panel(Scale.Of(model, 0), Scale.Of(model, 1))
            : RegimeMap.Load(mapPath, figure.Legend, cancellation);
        var runs = bifurcationSet.Curves.SelectMany(curve => Runs.By(curve, point => (point.InvolvesStable, point.Hopf?.Criticality)));
        foreach (var ((stable, criticality), points) in runs.OrderBy(run => run.Key.InvolvesStable))
        {
            string type = points[0].Type;
            var color = SKColor.Parse(type switch { BifurcationTypes.Hopf => "d0021b", BifurcationTypes.Fold => "00803c", _ => "222222" });
            var pen = stable ? new Pen(color, 1.2f, Dashed: criticality == "subcritical") : new Pen(color, 0.4f);
            (double, double)[] line = [.. points.Select(point => (point.Point[0], point.Point[1]))];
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
