using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Turns values into colours along a scale, and shows how.</summary>
internal sealed class ColorBar(Scale scale, Func<double, SKColor> colorAt)
{
    private const float Width = 10;
    private const float Height = 170;
    private const float Top = 1.6f * Lettering.Large;
    private const int Bands = 128;

    public SKSize Size => new(
        Ticks.Select(tick => Width + 5 + Lettering.Width(tick.Label, Lettering.Body))
            .Append(Lettering.Width(scale.Title, Lettering.Large)).Max(),
        Top + Height);

    private Tick[] Ticks => scale.Ticks(Height, across: false);

    public SKColor ColorOf(double value) => scale.Fraction(value) is var at && double.IsFinite(at) ? colorAt(at) : Palette.Blank;

    public void Draw(SKCanvas canvas)
    {
        canvas.Text(scale.Title, 0, Lettering.Large / 2, Lettering.Large);
        // Each band covers the rest of the bar, so that no seam shows between two.
        for (int k = 0; k < Bands; k++)
            canvas.Fill(new SKRect(0, Top, Width, Top + (Height * (Bands - k) / Bands)), colorAt((k + 0.5) / Bands));
        Pen.Rule.Draw(canvas, SKRect.Create(0, Top, Width, Height));
        foreach (var tick in Ticks)
        {
            float y = Top + (float)((1 - tick.Fraction) * Height);
            Pen.Rule.Draw(canvas, new(Width, y), new(Width + (tick.Label.Length > 0 ? 3 : 1.5f), y));
            canvas.Text(tick.Label, Width + 5, y, Lettering.Body);
        }
    }
}
