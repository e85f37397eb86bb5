using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Verdicts;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>The bifurcation diagram: a panel for each state, with the branches over the range of the simulated attractors.</summary>
internal static class DiagramFigure
{
    /// <summary>The scale fits what is stable, and unstable branches up to this many times as far out.</summary>
    private const double UnstableReach = 1.6;

    /// <summary>A log scale stops at this share of its top, however deep the troughs go.</summary>
    private const double LogDepth = 1e-5;

    /// <summary>In points. A marker closer than this to a labelled one, as in a cascade, goes without a label.</summary>
    private const float LabelRoom = 13;

    private static readonly SKColor Simulated = new(0xdc, 0xdc, 0xdc);

    /// <summary>With <paramref name="logarithmic"/>, species are on log scales, where a large cycle does not hide the equilibria.</summary>
    public static Figure Of(Diagram diagram, bool logarithmic)
    {
        var model = diagram.Model;
        var figure = new Figure { Title = model.Description ?? model.Name };
        var range = new AxisRange(model, 0);
        string title = Names.OfAxis(model, model.Axes[0]);
        var across = model.Axes[0].IsLogarithmic ? Scale.Log(title, range.From, range.To) : Scale.Linear(title, range.From, range.To);
        int panels = Math.Min(model.States.Count, Figure.MostStates);
        for (int i = 0; i < panels; i++)
        {
            var upwards = Upwards(diagram, i, logarithmic && model.IsSpecies[i]);
            var panel = new Panel(across, upwards) { Width = 320, Height = Math.Clamp(360 / panels, 70, 220), LabelsX = i == panels - 1 };
            DrawAttractors(panel, figure.Legend, diagram, i);
            DrawBranches(panel, figure.Legend, diagram, i);
            DrawPoints(panel, figure.Legend, diagram, i);
            figure.AddRow(panel);
        }
        if (diagram.Points.Any(point => !point.InvolvesStable))
            figure.Notes.Add("Grey markers are bifurcations of unstable branches.");
        figure.NoteStatesLeftOut(model);
        return figure;
    }

    private static Scale Upwards(Diagram diagram, int i, bool logarithmic)
    {
        var equilibria = diagram.Equilibria.SelectMany(branch => branch);
        double[] stable =
        [
            .. equilibria.Where(equilibrium => equilibrium.Stability == Stability.Stable).Select(equilibrium => equilibrium.State[i]),
            .. diagram.Cycles.SelectMany(branch => branch).Where(cycle => cycle.IsStable)
                .SelectMany(cycle => new[] { cycle.Min[i], cycle.Max[i] }),
            .. diagram.Attractors.Where(seen => seen.Verdict.Mean.Count > 0)
                .SelectMany(seen => new[] { seen.Verdict.Min[i], seen.Verdict.Max[i] }),
        ];
        double reach = UnstableReach * stable.Select(Math.Abs).DefaultIfEmpty().Max();
        var others = equilibria.Select(equilibrium => equilibrium.State[i]).Where(value => reach == 0 || Math.Abs(value) <= reach);
        double[] shown = [.. stable.Concat(others)];
        double floor = logarithmic ? LogDepth * shown.DefaultIfEmpty().Max() : double.NegativeInfinity;
        return Scale.Fit(Names.Pretty(diagram.Model.States[i]), shown.Where(value => value >= floor), logarithmic);
    }

    private static void DrawAttractors(Panel panel, Legend legend, Diagram diagram, int i)
    {
        SimulatedAttractor[] attractors = [.. diagram.Attractors.Where(seen => seen.Verdict.Mean.Count > 0)];
        float width = Math.Clamp(1.1f * panel.Width / diagram.Model.Axes[0].Points, 0.3f, 4);
        foreach (var (value, verdict) in attractors.Where(seen => seen.Verdict.Max[i] > seen.Verdict.Min[i]))
        {
            var color = verdict.Regime == Regime.LimitCycle ? Simulated : Palette.Mix(Palette.Of(verdict.Regime), SKColors.White, 0.55);
            // A trough that underflows to 0 has no place on a log scale.
            panel.Line([(value, verdict.Min[i] == 0 ? double.Epsilon : verdict.Min[i]), (value, verdict.Max[i])], new Pen(color, width));
            legend.Patch($"simulated: range of {verdict.Regime.Name().Replace('-', ' ')}", color);
        }
        var resting = attractors.Where(seen => seen.Verdict.Max[i] == seen.Verdict.Min[i]);
        panel.Dots(resting.Select(seen => (seen.Value, seen.Verdict.Max[i])), Simulated, 1.8f);
        if (resting.Any())
            legend.Mark("simulated: at rest", Simulated);
    }

    private static void DrawBranches(Panel panel, Legend legend, Diagram diagram, int i)
    {
        var runs = diagram.Equilibria.SelectMany(branch => Runs.By(branch, equilibrium => equilibrium.Stability == Stability.Stable))
            .ToList();
        // The cycles' colour is kept for them.
        var colors = runs.Where(run => run.Key).Select(run => run.Points[0].Face.Label).Distinct()
            .Select((label, k) => (label, Palette.Series(k == 0 ? 0 : 2 + ((k - 1) % 5)))).ToDictionary();
        foreach (var (stable, points) in runs.OrderBy(run => run.Key))
        {
            var face = points[0].Face;
            var pen = new Pen(colors.GetValueOrDefault(face.Label, Palette.Faint), stable ? 1.4f : 0.6f, Dashed: !stable);
            panel.Line(points.Select(equilibrium => (equilibrium.Point[0], equilibrium.State[i])), pen);
            if (stable)
                legend.Line($"stable {(face.Name is { } name ? Names.Pretty(name) : face.Label)}{face.Gloss}", pen);
            else
                legend.Line("equilibrium, not stable", pen with { Color = Palette.Faint });
        }
        foreach (var (stable, points) in diagram.Cycles.SelectMany(branch => Runs.By(branch, cycle => cycle.IsStable)))
        {
            var pen = new Pen(Palette.Series(1), stable ? 1.1f : 0.6f, Dashed: !stable);
            panel.Line(points.Select(cycle => (cycle.Point[0], cycle.Min[i])), pen);
            panel.Line(points.Select(cycle => (cycle.Point[0], cycle.Max[i])), pen);
            legend.Line($"{(stable ? "stable" : "unstable")} cycle: least and most", pen);
        }
    }

    private static void DrawPoints(Panel panel, Legend legend, Diagram diagram, int i)
    {
        List<SKPoint> labelled = [];
        foreach (var point in diagram.Points.OrderBy(point => point.InvolvesStable))
        {
            var (shape, tag) = point.Type switch
            {
                BifurcationTypes.Hopf => (Shape.Circle, "H"),
                BifurcationTypes.Fold => (Shape.Square, "F"),
                BifurcationTypes.Transcritical => (Shape.Triangle, "T"),
                _ => (Shape.Diamond,
                    string.Concat(point.Type.Split('-').Where(word => word != "of").Select(word => char.ToUpperInvariant(word[0])))),
            };
            tag = point.Type == BifurcationTypes.Torus ? "NS" : tag;
            var color = point.InvolvesStable ? Palette.Ink : new SKColor(0x99, 0x99, 0x99);
            var at = panel.At(point.Point[0], point.State[i]);
            bool hasRoom = point.InvolvesStable && !labelled.Exists(other => SKPoint.Distance(other, at) < LabelRoom);
            if (hasRoom)
                labelled.Add(at);
            panel.Mark(point.Point[0], point.State[i], color, shape, hasRoom ? tag : null);
            legend.Mark($"{tag}: {BifurcationTypes.Words(point.Type)}", Palette.Ink, shape);
        }
    }
}
