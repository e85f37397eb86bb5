using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>How a line is drawn. The width is in points.</summary>
internal sealed record Pen(SKColor Color, float Width = 1, bool Dashed = false, bool RoundEnds = false)
{
    /// <summary>For frames and ticks.</summary>
    public static Pen Rule { get; } = new(Style.Palette.Ink, 0.5f);

    public void Draw(SKCanvas canvas, SKPath path)
    {
        using var dashes = Dashed ? SKPathEffect.CreateDash([3.5f * Width, 2.2f * Width], 0) : null;
        using var paint = new SKPaint
        {
            Color = Color,
            IsAntialias = true,
            IsStroke = true,
            StrokeWidth = Width,
            StrokeJoin = SKStrokeJoin.Round,
            StrokeCap = RoundEnds ? SKStrokeCap.Round : SKStrokeCap.Butt,
            PathEffect = dashes,
        };
        canvas.DrawPath(path, paint);
    }

    public void Draw(SKCanvas canvas, SKPoint from, SKPoint to)
    {
        using var path = new SKPath();
        path.AddPoly([from, to], close: false);
        Draw(canvas, path);
    }

    public void Draw(SKCanvas canvas, SKRect box)
    {
        using var path = new SKPath();
        path.AddRect(box);
        Draw(canvas, path);
    }
}
