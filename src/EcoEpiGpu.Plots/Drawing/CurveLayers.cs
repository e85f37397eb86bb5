using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Lines, dots and markers on a panel, at the values of its scales.</summary>
internal static class CurveLayers
{
    /// <summary>Points closer than this, in points, print as one. Dropping them keeps vector files small.</summary>
    private const float Resolution = 0.1f;

    /// <summary>Half the length of an arrowhead, in points.</summary>
    private const float ArrowSize = 2.6f;

    /// <summary>Joins the points. One that the scales cannot show, such as NaN, breaks the line.</summary>
    public static void Line(this Panel panel, IEnumerable<(double X, double Y)> points, Pen pen) =>
        panel.Add(canvas => canvas.Line(panel.Place(points), pen));

    public static void Line(this SKCanvas canvas, IEnumerable<SKPoint> places, Pen pen)
    {
        using var path = new SKPath();
        bool joined = false;
        foreach (var place in Thinned(places))
        {
            if (IsShown(place) && joined)
                path.LineTo(place);
            else if (IsShown(place))
                path.MoveTo(place);
            joined = IsShown(place);
        }
        pen.Draw(canvas, path);
    }

    /// <summary>A line from the foot of the frame to its top, at that value across.</summary>
    public static void Upright(this Panel panel, double x, Pen pen) =>
        panel.Add(canvas => pen.Draw(canvas, new(panel.At(x, 0).X, 0), new(panel.At(x, 0).X, panel.Height)));

    /// <summary>An arrowhead on a line, that far along it in points or at its middle if it is shorter.</summary>
    public static void Arrow(this SKCanvas canvas, IEnumerable<SKPoint> places, SKColor color, float distance)
    {
        SKPoint[] line = [.. Thinned(places).Where(IsShown)];
        float length = line.Zip(line.Skip(1), SKPoint.Distance).Sum();
        distance = Math.Min(distance, length / 2);
        for (int k = 1; k < line.Length && length > 4 * ArrowSize; k++)
        {
            if ((distance -= SKPoint.Distance(line[k - 1], line[k])) > 0)
                continue;
            var way = SKPoint.Normalize(line[k] - line[k - 1]);
            SKPoint Corner(float along, float aside) =>
                line[k] + new SKPoint((along * way.X) - (aside * way.Y), (along * way.Y) + (aside * way.X));
            using var head = new SKPath();
            head.AddPoly([Corner(distance + ArrowSize, 0), Corner(distance - ArrowSize, 2), Corner(distance - ArrowSize, -2)]);
            canvas.Fill(head, color);
            return;
        }
    }

    public static void Dots(this Panel panel, IEnumerable<(double X, double Y)> points, SKColor color, float radius = 0.7f) =>
        panel.Add(canvas =>
        {
            using var paint = new SKPaint { Color = color, IsAntialias = true };
            foreach (var place in Thinned(panel.Place(points)).Where(IsShown))
                canvas.DrawCircle(place, radius, paint);
        });

    /// <summary>One point that matters, with its label beside it.</summary>
    public static void Mark(this Panel panel, double x, double y, SKColor color, Shape shape = Shape.Circle, string? label = null) =>
        panel.Markers.Add(() => panel.At(x, y), color, shape, label);

    public static IEnumerable<SKPoint> Place(this Panel panel, IEnumerable<(double X, double Y)> points) =>
        points.Select(point => panel.AtFraction(Near(panel.X.Fraction(point.X)), Near(panel.Y.Fraction(point.Y))));

    /// <summary>A line to a point far outside the frame must still leave it, and such a point may not fit a float.</summary>
    public static double Near(double fraction) => double.IsFinite(fraction) ? Math.Clamp(fraction, -100, 100) : double.NaN;

    private static bool IsShown(SKPoint place) => float.IsFinite(place.X) && float.IsFinite(place.Y);

    private static List<SKPoint> Thinned(IEnumerable<SKPoint> places)
    {
        List<SKPoint> kept = [];
        foreach (var place in places)
        {
            if (kept.Count == 0 || !(SKPoint.Distance(kept[^1], place) < Resolution))
                kept.Add(place);
        }
        return kept;
    }
}
