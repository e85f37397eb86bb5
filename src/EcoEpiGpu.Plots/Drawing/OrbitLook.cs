using EcoEpiGpu.Models;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>How an orbit is drawn. This base draws the curve of a flow; pulses break it, and generations are dots.</summary>
internal class OrbitLook
{
    /// <summary>How far from its start a trajectory has its arrow, in points.</summary>
    private const float ArrowDistance = 30;

    /// <summary>What an orbit diagram shows of an oscillation, and of one that could not be found again.</summary>
    public virtual (string Whole, string Least) OfOscillation =>
        ("An oscillation is shown by its range (pale), its local maxima and its lowest value.", "the range");

    /// <summary>Whether an orbit passes through the values between its lowest and its highest.</summary>
    public virtual bool FillsRange => true;

    /// <summary>Whether the end of an unstable cycle at the edge of a diagram is worth a mark.</summary>
    public virtual bool MarksUnstableEdges => true;

    /// <summary>The notes for a figure that can draw every jump, and for one that cannot.</summary>
    public virtual (string? Drawn, string? TooMany) OfJumps => default;

    public static OrbitLook Of(Model? model) =>
        model?.Kind.Has(Feature.Generations) == true ? new Generations()
        : model?.Kind.Has(Feature.Pulses) == true ? new Pulsed(isTimed: model.Equations.Pulses[0].IsTimed)
        : new OrbitLook();

    /// <summary>Of a row's lowest value, its highest and its peaks, those that get dots.</summary>
    public virtual double[] Dotted(double[] values) => values;

    public virtual void AddSeries(Panel panel, (double Time, double Value)[] points, SKColor color) =>
        panel.Line(points, new Pen(color, 0.9f));

    /// <summary>In a phase portrait. The two ends of a jump share a time.</summary>
    public virtual void DrawPath(SKCanvas canvas, (double Time, SKPoint Place)[] path, Pen pen, bool hasArrow)
    {
        bool Jumps(int k) => k + 1 < path.Length && path[k + 1].Time == path[k].Time;
        foreach (var (isJump, piece) in Runs.By([.. Enumerable.Range(0, path.Length)], Jumps))
            canvas.Line(piece.Select(k => path[k].Place), isJump ? pen with { Width = 0.4f, Dashed = true } : pen);
        if (hasArrow)
            canvas.Arrow(path.Select(point => point.Place), pen.Color, ArrowDistance);
    }

    private sealed class Pulsed(bool isTimed) : OrbitLook
    {
        public override (string Whole, string Least) OfOscillation => !isTimed ? base.OfOscillation
            : ("An oscillation is shown by its range (pale) and its values just after the pulses.", "the range");

        public override (string? Drawn, string? TooMany) OfJumps =>
            ("A dashed line is the jump of a pulse.", "There are too many pulses to draw: the curves join evenly spaced times.");

        // Dots at the ends of a range would pass for values after a pulse.
        public override double[] Dotted(double[] values) =>
            isTimed && values is [var low, var high, .. var after] && high > low ? after : values;
    }

    private sealed class Generations : OrbitLook
    {
        public override (string Whole, string Least) OfOscillation =>
            ("The dots are the values visited on each attractor.", "the lowest and the highest");

        public override bool FillsRange => false;

        // Each cascade and window leaves unstable cycles that run on to the edge.
        public override bool MarksUnstableEdges => false;

        public override void AddSeries(Panel panel, (double Time, double Value)[] points, SKColor color)
        {
            if (GenerationDots.AreFew(points.Length))
                panel.Line(points, new Pen(Palette.Mix(color, SKColors.White, 0.65), 0.4f));
            panel.Dots(points, color, GenerationDots.Radius(points.Length));
        }

        public override void DrawPath(SKCanvas canvas, (double Time, SKPoint Place)[] path, Pen pen, bool hasArrow) =>
            GenerationDots.Draw(canvas, path.Select(point => point.Place), pen.Color);
    }
}
