using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>The points that matter in a panel. Each label takes the nearest place that is clear of markers and other labels.</summary>
internal sealed class Markers
{
    /// <summary>In points: half the side of the square that a marker needs.</summary>
    private const float Reach = 3.5f;

    /// <summary>A label is tried at these distances from its marker, in points. Beyond the first, a line joins the two.</summary>
    private static readonly float[] Distances = [0.5f, 7, 14, 22];

    private static readonly (int X, int Y)[] Ways = [(1, -1), (-1, -1), (0, -1), (1, 1), (-1, 1), (0, 1), (1, 0), (-1, 0)];

    private readonly List<(Func<SKPoint> At, SKColor Color, Shape Shape, string? Label)> marks = [];

    /// <summary>The place is asked for when the panel has its size.</summary>
    public void Add(Func<SKPoint> at, SKColor color, Shape shape = Shape.Circle, string? label = null) =>
        marks.Add((at, color, shape, label));

    /// <summary>Each label that has room, with its marker's place and its own.</summary>
    public List<(string Text, SKPoint Marker, SKRect Box)> PlaceLabels(SKSize panel)
    {
        var shown = Shown(panel);
        List<SKRect> taken = [.. shown.Select(mark => SKRect.Inflate(SKRect.Create(mark.At, default), Reach, Reach))];
        List<(string, SKPoint, SKRect)> placed = [];
        foreach (var (at, _, _, label) in shown)
        {
            if (label is null)
                continue;
            float wide = (Lettering.Width(label, Lettering.Small) / 2) + 1, tall = (Lettering.Small / 2) + 0.5f;
            var boxes = from distance in Distances
                        from way in Ways
                        let middle = at + new SKPoint(way.X * (Reach + distance + wide), way.Y * (Reach + distance + tall))
                        select SKRect.Inflate(SKRect.Create(middle, default), wide, tall);
            var clear = boxes.FirstOrDefault(box => SKRect.Create(panel).Contains(box) && !taken.Exists(box.IntersectsWith));
            if (clear.IsEmpty)
                continue;
            taken.Add(clear);
            placed.Add((label, at, clear));
        }
        return placed;
    }

    public void Draw(SKCanvas canvas, SKSize panel)
    {
        foreach (var (text, marker, box) in PlaceLabels(panel))
        {
            var nearest = new SKPoint(Math.Clamp(marker.X, box.Left, box.Right), Math.Clamp(marker.Y, box.Top, box.Bottom));
            if (SKPoint.Distance(marker, nearest) > 2 * Reach)
                new Pen(Palette.Faint, 0.3f).Draw(canvas, marker, nearest);
            canvas.Fill(box, SKColors.White.WithAlpha(210));
            canvas.Text(text, box.MidX, box.MidY, Lettering.Small, SKTextAlign.Center);
        }
        Shown(panel).ForEach(mark => canvas.Marker(mark.At, mark.Color, mark.Shape));
    }

    private List<(SKPoint At, SKColor Color, Shape Shape, string? Label)> Shown(SKSize panel) =>
    [
        .. marks.Select(mark => (At: mark.At(), mark.Color, mark.Shape, mark.Label))
            .Where(mark => SKRect.Inflate(SKRect.Create(panel), 1, 1).Contains(mark.At)),
    ];
}
