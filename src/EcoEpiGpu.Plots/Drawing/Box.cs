using System.Numerics;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>The unit cube of three scales, seen from above one of its corners, with a grid on its far walls.</summary>
/// <param name="scales">Two along the floor, and one upwards.</param>
/// <param name="panel">Which it fills, once that has its size.</param>
/// <param name="turn">How far round the eye stands, in radians. At 0 it is on the low side of the second scale.</param>
internal sealed class Box(Scale[] scales, Panel panel, float turn)
{
    /// <summary>How far above the floor the eye stands, in radians.</summary>
    private const float Tilt = 0.42f;

    /// <summary>The room for numbers and titles to the left, to the right and below, in points.</summary>
    private const float LeftRoom = 46, RightRoom = 26, LowerRoom = 26;

    private static readonly Vector3 Middle = new(0.5f);

    public Vector3 Right { get; } = new(MathF.Cos(turn), MathF.Sin(turn), 0);

    /// <summary>Towards the eye.</summary>
    public Vector3 Eye { get; } = new(MathF.Sin(turn) * MathF.Cos(Tilt), -MathF.Cos(turn) * MathF.Cos(Tilt), MathF.Sin(Tilt));

    public Vector3 Up => Vector3.Cross(Eye, Right);

    private Vector3 Near => new(Eye.X > 0 ? 1 : 0, Eye.Y > 0 ? 1 : 0, 1);

    // The length of an edge. The cube reaches as far in a direction as that direction's components add up to.
    private float Side => Math.Min(
        (panel.Width - LeftRoom - RightRoom) / Vector3.Sum(Vector3.Abs(Right)), (panel.Height - LowerRoom) / Vector3.Sum(Vector3.Abs(Up)));

    /// <summary>A panel of the shape that a box needs.</summary>
    public static Panel NewPanel(string? title = null) =>
        new(Scale.Unmarked, Scale.Unmarked) { Title = title, Width = 290, Height = 240, Framed = false };

    public SKPoint At(Vector3 point) => new(
        ((panel.Width + LeftRoom - RightRoom) / 2) + (Side * Vector3.Dot(point - Middle, Right)),
        ((panel.Height - LowerRoom) / 2) + 2 - (Side * Vector3.Dot(point - Middle, Up)));

    /// <summary>What lies behind the contents.</summary>
    public void DrawWalls(SKCanvas canvas)
    {
        var far = Vector3.One - Near;
        Pen grid = new(new SKColor(0xdd, 0xdd, 0xdd), 0.4f), edge = new(Palette.Faint, 0.5f);
        for (int k = 0; k < 3; k++)
        {
            foreach (var (fraction, pen) in Ticks(k).Select(tick => ((float)tick.Fraction, grid)).Concat([(0, edge), (1, edge)]))
            {
                var foot = far.WithElement(k, fraction);
                foreach (int other in (int[])[(k + 1) % 3, (k + 2) % 3])
                    pen.Draw(canvas, At(foot), At(foot.WithElement(other, Near[other])));
            }
        }
    }

    /// <summary>The scales, along the two near edges of the floor and the upright edge on the left.</summary>
    public void DrawScales(SKCanvas canvas)
    {
        Vector3 floor = Near with { Z = 0 }, one = floor with { X = 1 - floor.X }, other = floor with { Y = 1 - floor.Y };
        DrawScale(canvas, 0, floor, Vector3.UnitY * ((2 * Near.Y) - 1));
        DrawScale(canvas, 1, floor, Vector3.UnitX * ((2 * Near.X) - 1));
        DrawScale(canvas, 2, At(one).X < At(other).X ? one : other, -Right);
    }

    // The floor is seen at a slant, which crowds its numbers.
    private IEnumerable<Tick> Ticks(int k) =>
        scales[k].Ticks((k == 2 ? 0.6f : 0.4f) * Side, across: false).Where(tick => tick.Label.Length > 0);

    private void DrawScale(SKCanvas canvas, int k, Vector3 corner, Vector3 outwards)
    {
        var way = SKPoint.Normalize(At(corner + outwards) - At(corner));
        SKPoint Beyond(double fraction, float distance) =>
            At(corner.WithElement(k, (float)fraction)) + new SKPoint(way.X * distance, way.Y * distance);
        var align = way.X < 0 ? SKTextAlign.Right : SKTextAlign.Left;
        float drop = k == 2 ? 0 : 2.5f;
        float widest = Ticks(k).Select(tick => Lettering.Width(tick.Label, Lettering.Body)).DefaultIfEmpty().Max();
        foreach (var tick in Ticks(k))
        {
            Pen.Rule.Draw(canvas, Beyond(tick.Fraction, 0), Beyond(tick.Fraction, 3));
            canvas.Text(tick.Label, Beyond(tick.Fraction, 5).X, Beyond(tick.Fraction, 5).Y + drop, Lettering.Body, align);
        }
        var title = Beyond(0.5, 12);
        float x = title.X + (Math.Sign(way.X) * widest), width = Lettering.Width(scales[k].Title, Lettering.Large);
        if (k == 2 && !Lettering.IsSymbol(scales[k].Title))
        {
            canvas.UprightText(scales[k].Title, x - (Lettering.Large / 2), title.Y, Lettering.Large);
            return;
        }

        // A long title that has to come back from the edge drops clear of the numbers.
        float wanted = way.X < 0 ? x - width : x, left = Math.Max(0, Math.Min(wanted, panel.Width - width));
        float y = Math.Min(title.Y + (5 * drop) + Math.Abs(left - wanted), panel.Height - (Lettering.Large / 2));
        canvas.Text(scales[k].Title, left, k == 2 ? title.Y : y, Lettering.Large);
    }
}
