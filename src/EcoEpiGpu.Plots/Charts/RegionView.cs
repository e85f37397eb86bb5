using System.Numerics;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>A region of a map with three axes, as a solid of small cubes in a box.</summary>
internal sealed class RegionView
{
    /// <summary>Cubes along an edge. Finer ones would not show in print.</summary>
    public const int MostCells = 100;

    /// <summary>A face is lit by the slope of the surface over this many cubes each way, which hides the staircase.</summary>
    private const int Smoothing = 2;

    /// <summary>The cosine of the light's angle at which a face has the legend's colour.</summary>
    private const float TrueColor = 0.5f;

    private readonly AxisSample[] axes;
    private readonly int[] counts;
    private readonly SKColor?[] solid;
    private readonly string title;

    /// <summary>Of the places that have a colour, by their index along each of three axes.</summary>
    public RegionView(AxisSample[] axes, Func<int, int, int, SKColor?> colorAt, string words)
    {
        (this.axes, counts) = (axes, [.. axes.Select(axis => axis.Count)]);
        solid = [.. Enumerable.Range(0, counts[0] * counts[1] * counts[2])
            .Select(k => colorAt(k / counts[2] / counts[1], k / counts[2] % counts[1], k % counts[2]))];
        title = solid.All(color => color is null) ? $"{words}: nowhere" : words;
    }

    private IEnumerable<Vector3> Cubes =>
        from x in Enumerable.Range(0, counts[0])
        from y in Enumerable.Range(0, counts[1])
        from z in Enumerable.Range(0, counts[2])
        where ColorOf(new Vector3(x, y, z)) is not null
        select new Vector3(x, y, z);

    private Vector3 Size => new(counts[0], counts[1], counts[2]);

    /// <summary>Some solids, all seen from one side.</summary>
    public static IEnumerable<Panel> Panels(RegionView[] views, Labels labels)
    {
        // The eye stands over the corner farthest from the solids, and so sees their boundary rather than where the box cuts them.
        var lean = views.SelectMany(view => view.Cubes, (view, cube) => ((cube + new Vector3(0.5f)) / view.Size) - new Vector3(0.5f))
            .Aggregate(Vector3.Zero, Vector3.Add);
        float turn = (lean.X <= 0 ? 1 : -1) * (lean.Y >= 0 ? 0.6f : MathF.PI - 0.6f);
        foreach (var view in views)
        {
            var panel = Box.NewPanel(view.title);
            var box = new Box([.. view.axes.Select(axis => Scale.Of(axis.Axis, labels))], panel, turn);
            panel.Add(box.DrawWalls);
            panel.Add(canvas => view.DrawSolid(canvas, box, SKRect.Create(panel.Width, panel.Height)));
            panel.Add(box.DrawScales);
            yield return panel;
        }
    }

    public bool Has(SKColor color) => solid.Contains(color);

    private bool IsInBox(Vector3 cube) => cube == Vector3.Clamp(cube, Vector3.Zero, Size - Vector3.One);

    private SKColor? ColorOf(Vector3 cube) =>
        IsInBox(cube) ? solid[((((int)cube.X * counts[1]) + (int)cube.Y) * counts[2]) + (int)cube.Z] : null;

    // As an image: tens of thousands of faces would make a vector file slow, and show their seams.
    private void DrawSolid(SKCanvas canvas, Box box, SKRect frame)
    {
        using var bitmap = new SKBitmap((int)(frame.Width * CellLayers.PixelsPerPoint), (int)(frame.Height * CellLayers.PixelsPerPoint));
        using var layer = new SKCanvas(bitmap);
        using var paint = new SKPaint();
        layer.Clear();
        layer.Scale(CellLayers.PixelsPerPoint);
        var light = Vector3.Normalize(box.Eye + (0.9f * box.Up) - (0.6f * box.Right));
        Vector3[] facing = [.. Enumerable.Range(0, 3).Select(k => Vector3.Zero.WithElement(k, MathF.Sign(box.Eye[k])))];
        var visible = Cubes.Where(cube => facing.Any(way => ColorOf(cube + way) is null));
        foreach (var cube in visible.OrderBy(cube => Vector3.Dot(cube / Size, box.Eye)))
        {
            foreach (var (k, way) in facing.Index().Where(face => ColorOf(cube + face.Item) is null))
            {
                Vector3 corner = cube + Vector3.Max(way, Vector3.Zero);
                Vector3 u = Vector3.Abs(facing[(k + 1) % 3]), v = Vector3.Abs(facing[(k + 2) % 3]);
                using var face = new SKPath();
                face.AddPoly([.. new[] { corner, corner + u, corner + u + v, corner + v }.Select(point => box.At(point / Size))]);
                paint.Color = Lit(ColorOf(cube)!.Value, Vector3.Dot(IsInBox(cube + way) ? Normal(cube, way) : way, light));
                layer.DrawPath(face, paint);
            }
        }
        using var image = SKImage.FromBitmap(bitmap);
        canvas.DrawImage(image, frame, new SKSamplingOptions(SKFilterMode.Linear, SKMipmapMode.Linear));
    }

    private static SKColor Lit(SKColor color, float light) => light > TrueColor
        ? Palette.Mix(color, SKColors.White, 0.7 * (light - TrueColor))
        : Palette.Mix(color, SKColors.Black, 0.5 * (TrueColor - light));

    // Towards the empty cubes nearby, with a little of the face's own direction so that the cells can still be made out.
    private Vector3 Normal(Vector3 cube, Vector3 way)
    {
        const int Span = (2 * Smoothing) + 1;
        var sum = 12 * way;
        for (int k = 0; k < Span * Span * Span; k++)
        {
            var offset = new Vector3(k % Span, k / Span % Span, k / (Span * Span)) - new Vector3(Smoothing);
            if (ColorOf(Vector3.Clamp(cube + offset, Vector3.Zero, Size - Vector3.One)) is null)
                sum += offset;
        }
        return sum == Vector3.Zero ? way : Vector3.Normalize(sum * Size);
    }
}
