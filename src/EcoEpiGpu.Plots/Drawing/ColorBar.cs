using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Turns values into colours along a scale, and shows how.</summary>
internal sealed class ColorBar(Scale scale, Func<double, SKColor> colorAt)
{
    private const float Thickness = 10, UprightLength = 170, TickRoom = 5;
    private const int Bands = 128;

    /// <summary>Left clear at each end of a level bar, for half of a number.</summary>
    private const float Overhang = 12;

    public SKColor ColorOf(double value) => scale.Fraction(value) is var at && double.IsFinite(at) ? colorAt(at) : Palette.Blank;

    /// <summary>With its title above, and its numbers to the right.</summary>
    public (SKSize Size, Action<SKCanvas> Draw) Upright()
    {
        var (ticks, title) = (scale.Ticks(UprightLength, across: false), Lettering.Wrap(scale.Title, Lettering.Large, UprightLength / 2));
        float top = (title.Count + 0.4f) * Lettering.Large * Lettering.Leading;
        var bar = SKRect.Create(0, top, Thickness, UprightLength);
        float width = ticks.Select(tick => Thickness + TickRoom + Lettering.Width(tick.Label, Lettering.Body))
            .Concat(title.Select(line => Lettering.Width(line, Lettering.Large))).Append(Thickness).Max();
        void Draw(SKCanvas canvas)
        {
            DrawBar(canvas, title, bar, share => bar with { Bottom = bar.Bottom - (share * bar.Height) });
            foreach (var tick in ticks)
            {
                float y = bar.Bottom - (float)(tick.Fraction * bar.Height);
                Pen.Rule.Draw(canvas, new(bar.Right, y), new(bar.Right + tick.Length, y));
                canvas.Text(tick.Label, bar.Right + TickRoom, y, Lettering.Body);
            }
        }
        return (new SKSize(width, bar.Bottom + Lettering.Body), Draw);
    }

    /// <summary>With its title above, and its numbers below.</summary>
    public (SKSize Size, Action<SKCanvas> Draw) Level(float width)
    {
        var title = Lettering.Wrap(scale.Title, Lettering.Large, width);
        var bar = SKRect.Create(Overhang, title.Count * Lettering.Large * Lettering.Leading, width - (2 * Overhang), Thickness);
        void Draw(SKCanvas canvas)
        {
            DrawBar(canvas, title, bar, share => bar with { Left = bar.Left + (share * bar.Width) });
            foreach (var tick in scale.Ticks(bar.Width, across: true))
            {
                float x = bar.Left + (float)(tick.Fraction * bar.Width);
                Pen.Rule.Draw(canvas, new(x, bar.Bottom), new(x, bar.Bottom + tick.Length));
                canvas.Text(tick.Label, x, bar.Bottom + TickRoom + (Lettering.Body / 2), Lettering.Body, SKTextAlign.Center);
            }
        }
        return (new SKSize(width, bar.Bottom + TickRoom + Lettering.Large), Draw);
    }

    // Each band covers the rest of the bar, so that no seam shows between two.
    private void DrawBar(SKCanvas canvas, List<string> title, SKRect bar, Func<float, SKRect> beyond)
    {
        foreach (var (k, line) in title.Index())
            canvas.Text(line, bar.Left, (0.5f + (k * Lettering.Leading)) * Lettering.Large, Lettering.Large);
        for (int k = 0; k < Bands; k++)
            canvas.Fill(beyond((float)k / Bands), colorAt((k + 0.5) / Bands));
        Pen.Rule.Draw(canvas, bar);
    }
}
