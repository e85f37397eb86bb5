using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Lines, dots and markers on a panel, at the values of its scales.</summary>
internal static class CurveLayers
{
    /// <summary>Points closer than this, in points, print as one. Dropping them keeps vector files small.</summary>
    private const float Resolution = 0.1f;

    /// <summary>Joins the points. One that the scales cannot show, such as NaN, breaks the line.</summary>
    public static void Line(this Panel panel, IEnumerable<(double X, double Y)> points, Pen pen)
    {
        SKPoint[] places = Place(panel, points);
        panel.Add(canvas =>
        {
            using var path = new SKPath();
            for (int k = 0; k < places.Length; k++)
            {
                if (IsShown(places[k]) && k > 0 && IsShown(places[k - 1]))
                    path.LineTo(places[k]);
                else if (IsShown(places[k]))
                    path.MoveTo(places[k]);
            }
            pen.Draw(canvas, path);
        });
    }

    public static void Dots(this Panel panel, IEnumerable<(double X, double Y)> points, SKColor color, float radius = 0.7f)
    {
        SKPoint[] places = Place(panel, points);
        panel.Add(canvas =>
        {
            using var paint = new SKPaint { Color = color, IsAntialias = true };
            foreach (var place in places.Where(IsShown))
                canvas.DrawCircle(place, radius, paint);
        });
    }

    /// <summary>One point that matters, with its label beside it.</summary>
    public static void Mark(this Panel panel, double x, double y, SKColor color, Shape shape = Shape.Circle, string? label = null)
    {
        var at = panel.At(x, y);
        if (!IsShown(at))
            return;
        panel.Add(canvas =>
        {
            canvas.Marker(at, color, shape);
            if (label is null)
                return;
            bool toLeft = at.X + 6 + Lettering.Width(label, Lettering.Small) > panel.Width;
            var align = toLeft ? SKTextAlign.Right : SKTextAlign.Left;
            canvas.Text(label, at.X + (toLeft ? -4 : 4), at.Y + (at.Y < 12 ? 6 : -6), Lettering.Small, align);
        });
    }

    private static bool IsShown(SKPoint place) => float.IsFinite(place.X) && float.IsFinite(place.Y);

    // A line to a point far outside the frame must still leave it, and such a point may not fit a float.
    private static double Near(double fraction) => double.IsFinite(fraction) ? Math.Clamp(fraction, -100, 100) : double.NaN;

    private static SKPoint[] Place(Panel panel, IEnumerable<(double X, double Y)> points)
    {
        var places = new List<SKPoint>();
        foreach (var place in points.Select(point => panel.AtFraction(Near(panel.X.Fraction(point.X)), Near(panel.Y.Fraction(point.Y)))))
        {
            if (places.Count == 0 || !(SKPoint.Distance(places[^1], place) < Resolution))
                places.Add(place);
        }
        return [.. places];
    }
}
