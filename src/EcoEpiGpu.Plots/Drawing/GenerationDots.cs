using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Generations are drawn as dots, since there is no state between them.</summary>
internal static class GenerationDots
{
    /// <summary>So many large dots fit across a page, and lines between them still show their order.</summary>
    private const int Few = 201;

    /// <summary>In points. A crowd shows the shape of its attractor only in fine dots.</summary>
    private const float LargeRadius = 1.2f, FineRadius = 0.5f;

    /// <summary>Dots closer than this, in points, print as one.</summary>
    private const float Resolution = 0.2f;

    public static bool AreFew(int dots) => dots <= Few;

    public static float Radius(int dots) => AreFew(dots) ? LargeRadius : FineRadius;

    /// <summary>In a phase portrait, where a cycle is only a few dots however long it is followed.</summary>
    public static void Draw(SKCanvas canvas, IEnumerable<SKPoint> places, SKColor color)
    {
        SKPoint[] apart =
        [
            .. places.Where(place => float.IsFinite(place.X + place.Y))
                .DistinctBy(place => (MathF.Round(place.X / Resolution), MathF.Round(place.Y / Resolution))),
        ];
        using var paint = new SKPaint { Color = color, IsAntialias = true };
        foreach (var place in apart)
            canvas.DrawCircle(place, Radius(apart.Length), paint);
    }
}
