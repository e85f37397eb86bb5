using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>The fills and markers that a panel and its legend must draw alike.</summary>
internal static class Brushes
{
    private const float StripeSpacing = 5.5f;
    private const float MarkerRadius = 2.8f;

    public static void DrawAt(this SKCanvas canvas, SKPoint origin, Action<SKCanvas> draw)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(origin);
        draw(canvas);
    }

    public static void Fill(this SKCanvas canvas, SKPath path, SKColor color)
    {
        using var paint = new SKPaint { Color = color, IsAntialias = true };
        canvas.DrawPath(path, paint);
    }

    public static void Fill(this SKCanvas canvas, SKRect box, SKColor color)
    {
        using var paint = new SKPaint { Color = color };
        canvas.DrawRect(box, paint);
    }

    /// <summary>Diagonal stripes with a dark edge, so that they show on a ground of their own colour too.</summary>
    public static void Hatch(this SKCanvas canvas, SKPath area, SKColor color)
    {
        var box = area.Bounds;
        using var stripes = new SKPath();
        // A stripe is where x + y is a multiple of the spacing, so those of neighbouring areas line up.
        for (int k = (int)((box.Left + box.Top) / StripeSpacing); (k - 1) * StripeSpacing < box.Right + box.Bottom; k++)
        {
            stripes.MoveTo((k * StripeSpacing) - box.Top + 2, box.Top - 2);
            stripes.LineTo((k * StripeSpacing) - box.Bottom - 2, box.Bottom + 2);
        }
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.ClipPath(area);
        new Pen(Palette.Mix(color, Palette.Ink, 0.6), 1.6f).Draw(canvas, stripes);
        new Pen(color, 1.2f).Draw(canvas, stripes);
    }

    public static void Marker(this SKCanvas canvas, SKPoint at, SKColor color, Shape shape)
    {
        using var path = new SKPath();
        var (corners, firstCorner) = shape switch { Shape.Square => (4, 0.5), Shape.Diamond => (4, 0.0), _ => (3, 0.0) };
        SKPoint Corner(int k) => at + new SKPoint(
            (float)(1.25 * MarkerRadius * Math.Sin(Math.Tau * (k + firstCorner) / corners)),
            (float)(-1.25 * MarkerRadius * Math.Cos(Math.Tau * (k + firstCorner) / corners)));
        if (shape == Shape.Circle)
            path.AddCircle(at.X, at.Y, MarkerRadius);
        else
            path.AddPoly([.. Enumerable.Range(0, corners).Select(Corner)]);
        canvas.Fill(path, color);
        Pen.Rule.Draw(canvas, path);
    }
}
