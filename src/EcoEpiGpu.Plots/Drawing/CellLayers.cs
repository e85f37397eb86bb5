using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Grids of equal cells that fill a panel. Cell (0, 0) is at the bottom left.</summary>
internal static class CellLayers
{
    /// <summary>Viewers of SVG and PDF smooth an image, so each cell is blown up until there are this many pixels to a point.</summary>
    public const float PixelsPerPoint = 6;

    private const float TickSpacing = 14;
    private const float TickLength = 3;

    public static void Cells(this Panel panel, int columns, int rows, Func<int, int, SKColor> color) => panel.Add(canvas =>
    {
        var pixels = new SKColor[columns * rows];
        for (int k = 0; k < pixels.Length; k++)
            pixels[k] = color(k % columns, rows - 1 - (k / columns));
        using var cells = new SKBitmap(columns, rows) { Pixels = pixels };
        int Enlarged(int count, float length) => count * (int)Math.Ceiling(PixelsPerPoint * length / count);
        var nearest = new SKSamplingOptions(SKFilterMode.Nearest);
        using var enlarged = cells.Resize(new SKSizeI(Enlarged(columns, panel.Width), Enlarged(rows, panel.Height)), nearest);
        using var image = SKImage.FromBitmap(enlarged);
        SKPoint from = panel.AtFraction(0, 1), to = panel.AtFraction(1, 0);

        // A limit may run against the order of an axis, which mirrors the cells.
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(from);
        canvas.Scale(Math.Sign(to.X - from.X), Math.Sign(to.Y - from.Y));
        canvas.DrawImage(image, SKRect.Create(Math.Abs(to.X - from.X), Math.Abs(to.Y - from.Y)), nearest);
    });

    public static void Hatch(this Panel panel, int columns, int rows, Func<int, int, bool> inside, SKColor color) => panel.Add(canvas =>
    {
        using var area = new SKPath();
        foreach (var loop in Boundary.Loops(columns, rows, inside))
            area.AddPoly([.. loop.Select(corner => panel.AtFraction((double)corner.X / columns, (double)corner.Y / rows))]);
        if (!area.IsEmpty)
            canvas.Hatch(area, color);
    });

    /// <summary>
    /// A line between the cells where a condition holds and those where it fails, usually on a white casing so that it shows on any colour.
    /// Ticks point to where it holds. None is drawn beside a cell where it is not known.
    /// </summary>
    public static void Outline(this Panel panel, int columns, int rows, Func<int, int, bool?> holds, Pen pen, bool isCased = true) =>
        panel.Add(canvas =>
    {
        using var path = new SKPath();
        using var ticks = new SKPath();
        float sinceTick = TickSpacing;
        SKPoint At(double x, double y) => panel.AtFraction(x / columns, y / rows);
        foreach (var loop in Boundary.Loops(columns, rows, (i, j) => holds(i, j) == true))
        {
            bool joined = false;
            foreach (var (from, to, (i, j)) in Boundary.Edges(loop))
            {
                bool drawn = i >= 0 && j >= 0 && i < columns && j < rows && holds(i, j) == false;
                if (drawn && !joined)
                    path.MoveTo(At(from.X, from.Y));
                if (!(joined = drawn))
                    continue;
                path.LineTo(At(to.X, to.Y));
                if ((sinceTick += SKPoint.Distance(At(from.X, from.Y), At(to.X, to.Y))) < TickSpacing)
                    continue;
                var middle = At((from.X + to.X) / 2.0, (from.Y + to.Y) / 2.0);
                ticks.AddPoly([middle, middle + new SKPoint(TickLength * (from.Y - to.Y), TickLength * (from.X - to.X))], close: false);
                sinceTick = 0;
            }
        }
        var casing = new Pen(isCased ? SKColors.White : SKColors.Transparent, pen.Width + 0.8f);
        casing.Draw(canvas, path);
        casing.Draw(canvas, ticks);
        pen.Draw(canvas, path);
        (pen with { Dashed = false }).Draw(canvas, ticks);
    });
}
