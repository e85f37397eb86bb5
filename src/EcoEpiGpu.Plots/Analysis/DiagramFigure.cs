using EcoEpiGpu.Analysis.Bifurcations;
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

    /// <summary>Of the points of one type within this share of the axis, as in a cascade, only the first has a tag.</summary>
    private const double Crowded = 0.03;

    private static readonly SKColor Simulated = new(0xdc, 0xdc, 0xdc);

    /// <summary>The colour of a marker on something unstable.</summary>
    public static SKColor Unstable { get; } = new(0x99, 0x99, 0x99);

    /// <summary>On log scales, which only species get, a large cycle does not hide the equilibria.</summary>
    public static Figure Of(BranchTable diagram, FigureOptions options)
    {
        options.RequireSuits("a bifurcation diagram", "scale", "states", "across", "up");
        var figure = new Figure(options, diagram.Model);
        string[] offered = [.. diagram.States, .. options.States is null ? [] : diagram.Measures];
        string[] names = [.. options.Up ?? figure.ShownStates(offered).Select(k => offered[k])];
        bool isAlongAxis = (options.Across ?? diagram.Axis) == diagram.Axis;
        diagram = BranchView.Of(diagram, options.Across ?? diagram.Axis, names);
        var across = Across(
            diagram, isAlongAxis ? diagram.Model?.Axes[0] : null,
            isAlongAxis ? figure.Labels.OfAxis(diagram.Axis) : figure.Labels.OfState(diagram.Axis));
        int[] shown = [.. Enumerable.Range(0, names.Length)];
        foreach (int i in shown)
        {
            bool logarithmic =
                options.Logarithmic == true && diagram.Model?.States.Except(diagram.Model.Species).Contains(names[i]) != true;
            var panel = new Panel(across, Upwards(diagram, i, figure.Labels.OfState(diagram.States[i]), logarithmic))
            {
                Width = 320,
                Height = Math.Clamp(360 / shown.Length, 70, 220),
                LabelsX = i == shown[^1],
                KeepsShape = false,
            };
            DrawAttractors(panel, figure.Legend, diagram, i);
            DrawBranches(panel, figure.Legend, diagram, i);
            DrawPoints(panel, figure.Legend, diagram, i);
            DrawEnds(panel, figure.Legend, diagram, i);
            figure.AddRow(panel);
        }
        if (diagram.Points.Any(point => !point.InvolvesStable))
            figure.Notes.Add("Grey markers are bifurcations of unstable branches.");
        if (diagram.Model is null)
            figure.Notes.Add("Drawn from the table alone, which has the branches and not their bifurcations.");
        return figure;
    }

    private static Scale Across(BranchTable diagram, Axis? swept, string title) => swept switch
    {
        { IsLogarithmic: true } axis => Scale.Log(title, axis.Bounds.Low, axis.Bounds.High),
        { } axis => Scale.Linear(title, axis.Bounds.Low, axis.Bounds.High),
        null => Scale.Fit(title, diagram.Branches.SelectMany(branch => branch).Select(row => row.Value)),
    };

    private static Scale Upwards(BranchTable diagram, int i, string title, bool logarithmic)
    {
        var rows = diagram.Branches.SelectMany(branch => branch);
        double[] stable =
        [
            .. rows.Where(row => row.IsStable).SelectMany(row => new[] { row.Min[i], row.Max[i] }),
            .. diagram.Attractors.SelectMany(seen => new[] { seen.Min[i], seen.Max[i] }),
        ];
        double reach = UnstableReach * stable.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        var others = rows.Where(row => !row.IsCycle).Select(row => row.Max[i]).Where(value => reach == 0 || Math.Abs(value) <= reach);
        var ends = MarkedEnds(diagram).Where(row => row.EndReason != EndReasons.LeftRange)
            .SelectMany(row => new[] { row.Min[i], row.Max[i] });
        double[] shown = [.. stable, .. others, .. ends];
        double floor = logarithmic ? LogDepth * shown.DefaultIfEmpty().Max() : double.NegativeInfinity;
        return Scale.Fit(title, shown.Where(value => value >= floor), logarithmic);
    }

    private static void DrawAttractors(Panel panel, Legend legend, BranchTable diagram, int i)
    {
        int values = diagram.Attractors.DistinctBy(seen => seen.Value).Count();
        bool Moves(AttractorRange seen) => seen.Regime != Regime.Equilibrium && seen.Max[i] > seen.Min[i];
        foreach (var (value, regime, min, max) in diagram.Attractors.Where(Moves))
        {
            var color = regime == Regime.LimitCycle ? Simulated : Palette.Mix(Palette.Of(regime), SKColors.White, 0.55);

            // A trough that underflows to 0 has no place on a log scale.
            (double, double)[] bar = [(value, min[i] == 0 ? double.Epsilon : min[i]), (value, max[i])];
            panel.Add(canvas => canvas.Line(panel.Place(bar), new Pen(color, Math.Clamp(1.1f * panel.Width / values, 0.3f, 4))));
            legend.Patch($"simulated: range of {regime.Name().Replace('-', ' ')}", color);
        }
        var resting = diagram.Attractors.Where(seen => !Moves(seen) && seen.Max[i] >= seen.Min[i]);
        panel.Dots(resting.Select(seen => (seen.Value, seen.Max[i])), Simulated, 1.8f);
        if (resting.Any())
            legend.Mark("simulated: at rest", Simulated);
    }

    private static void DrawBranches(Panel panel, Legend legend, BranchTable diagram, int i)
    {
        var runs = diagram.Branches.SelectMany(branch => Runs.By(branch, row => row.IsStable)).ToLookup(run => run.Points[0].IsCycle);
        string Words(BranchRow row)
        {
            string[] species = [.. diagram.Model?.Species ?? []];
            string extinct = string.Join('+', species.Except(row.Survivors.Split('+')));
            string survivors = diagram.Model is null ? row.Survivors : SurvivorNames.Of(row.Survivors, extinct, Names.Pretty);
            return (row.Name is { } name ? Names.Pretty(name) : "equilibrium")
                + (survivors.Length > 0 ? $": {survivors}" : species.Length > 0 ? ": no species" : "");
        }

        // The cycles' colour is kept for them.
        var colors = runs[false].Where(run => run.Key).Select(run => run.Points[0].Survivors).Distinct()
            .Select((survivors, k) => (survivors, Palette.Series(k == 0 ? 0 : 2 + ((k - 1) % 5)))).ToDictionary();
        foreach (var (stable, rows) in runs[false].OrderBy(run => run.Key))
        {
            var pen = new Pen(colors.GetValueOrDefault(rows[0].Survivors, Palette.Faint), stable ? 1.4f : 0.6f, Dashed: !stable);
            panel.Line(rows.Select(row => (row.Value, row.Max[i])), pen);
            legend.Line(stable ? $"stable {Words(rows[0])}" : "equilibrium, not stable", stable ? pen : pen with { Color = Palette.Faint });
        }
        foreach (var (stable, rows) in runs[true])
        {
            var pen = new Pen(Palette.Series(1), stable ? 1.1f : 0.6f, Dashed: !stable);
            panel.Line(rows.Select(row => (row.Value, row.Min[i])), pen);
            string shown = diagram.Measures.Contains(diagram.States[i]) ? "mean" : "least and most";
            panel.Line(rows.Select(row => (row.Value, row.Max[i])), pen);
            legend.Line($"{(stable ? "stable" : "unstable")} cycle: {shown}", pen);
        }
    }

    // A Hopf point has its marker already, and so have a flip and the doubling of a stable cycle.
    private static IEnumerable<BranchRow> MarkedEnds(BranchTable diagram) => diagram.Branches.SelectMany(branch => branch)
        .Where(row => row.EndReason is not (null or EndReasons.Hopf) && !(row.EndReason == EndReasons.PeriodDoubling
            && diagram.Points.Any(point => point.Type == BifurcationTypes.Flip
                || (row.IsStable && point.Type == BifurcationTypes.PeriodDoubling))));

    private static void DrawEnds(Panel panel, Legend legend, BranchTable diagram, int i)
    {
        bool marksAll = OrbitLook.Of(diagram.Model).MarksUnstableEdges;
        foreach (var row in MarkedEnds(diagram).Where(row => marksAll || row.IsStable || row.EndReason != EndReasons.LeftRange))
        {
            var (shape, tag, words) = row.EndReason switch
            {
                EndReasons.Homoclinic => (Shape.Diamond, "Hom", "cycles end in a homoclinic orbit"),
                EndReasons.Heteroclinic => (Shape.Diamond, "Het", "cycles end in a heteroclinic loop"),
                EndReasons.InfinitePeriod => (Shape.Diamond, "IP", "cycles end with infinite period"),
                EndReasons.PeriodDoubling => (Shape.Diamond, "PD", "cycles end at a period doubling"),
                EndReasons.SpeciesVanishes => (Shape.Triangle, "V", "cycles end as a species vanishes"),
                EndReasons.LeftRange => (Shape.Circle, null, "cycles leave the range"),
                _ => (Shape.Square, "?", "cycles lost: they may go on"),
            };
            panel.Mark(row.Value, row.Max[i], SKColors.White, shape, tag);
            panel.Mark(row.Value, row.Min[i], SKColors.White, shape);
            legend.Mark(tag is null ? words : $"{tag}: {words}", SKColors.White, shape);
        }
    }

    private static void DrawPoints(Panel panel, Legend legend, BranchTable diagram, int i)
    {
        // The end of the branch says more about an infinite period.
        var points = diagram.Points.Where(point => point.Type != BifurcationTypes.InfinitePeriod || !MarkedEnds(diagram).Any());
        bool IsCrowded(MarkedPoint point) => points.Any(other => other.Type == point.Type && other.InvolvesStable
            && panel.X.Fraction(point.Value) - panel.X.Fraction(other.Value) is > 0 and < Crowded);
        foreach (var point in points.OrderBy(point => point.InvolvesStable))
        {
            var (shape, tag) = point.Type switch
            {
                BifurcationTypes.Hopf => (Shape.Circle, "H"),
                BifurcationTypes.NeimarkSacker => (Shape.Circle, "NS"),
                BifurcationTypes.Flip => (Shape.Diamond, "PD"),
                BifurcationTypes.Fold => (Shape.Square, "F"),
                BifurcationTypes.Transcritical => (Shape.Triangle, "T"),
                _ => (Shape.Diamond,
                    string.Concat(point.Type.Split('-').Where(word => word != "of").Select(word => char.ToUpperInvariant(word[0])))),
            };
            tag = point.Type == BifurcationTypes.Torus ? "NS" : tag;
            var color = point.InvolvesStable ? Palette.Ink : Unstable;
            panel.Mark(point.Value, point.State[i], color, shape, point.InvolvesStable && !IsCrowded(point) ? tag : null);
            legend.Mark($"{tag}: {BifurcationTypes.Words(point.Type)}", Palette.Ink, shape);
        }
    }
}
