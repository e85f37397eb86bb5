using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The lines along which a column has some value, by marching squares between the middles of the cells.</summary>
internal static class Contours
{
    public static void Add(
        Panel panel, Plane plane, Func<int, double> valueAt, IReadOnlyList<double> levels, Pen pen, List<SKRect> labels) =>
        panel.Add(canvas =>
        {
            List<List<SKPoint>> LinesAt(double level) => Trace(plane.Columns, plane.Rows, (i, j) => valueAt(plane[i, j]) - level)
                .ConvertAll(line => line.ConvertAll(at => panel.AtFraction((at.X + 0.5) / plane.Columns, (at.Y + 0.5) / plane.Rows)));
            var traced = levels.Distinct().Select(level => (Level: level, Lines: LinesAt(level))).ToArray();
            foreach (var line in traced.SelectMany(one => one.Lines))
            {
                canvas.Line(line, new Pen(SKColors.White, pen.Width + 0.8f));
                canvas.Line(line, pen);
            }
            foreach (var (level, lines) in traced)
                Label(canvas, panel, Names.Number(level), [.. lines.SelectMany(line => line)], labels);
        });

    /// <summary>Where a height is 0, in units of cells. No line passes beside a cell that has none.</summary>
    public static List<List<(double X, double Y)>> Trace(int columns, int rows, Func<int, int, double> height)
    {
        // A crossing is named by its edge, from (I, J) rightwards or upwards, and is joined to one other in each of its two squares.
        Dictionary<(int I, int J, bool IsUpright), List<(int, int, bool)>> joins = [];
        (double From, double To) Ends((int I, int J, bool IsUpright) edge) =>
            (height(edge.I, edge.J), edge.IsUpright ? height(edge.I, edge.J + 1) : height(edge.I + 1, edge.J));
        for (int k = 0; k < (columns - 1) * (rows - 1); k++)
        {
            var (j, i) = Math.DivRem(k, columns - 1);
            double sum = height(i, j) + height(i + 1, j) + height(i, j + 1) + height(i + 1, j + 1);
            (int, int, bool)[] around = [(i, j, false), (i + 1, j, true), (i, j + 1, false), (i, j, true)];
            var crossed = !double.IsFinite(sum) ? [] : Array.FindAll(around, edge => Ends(edge) is var (from, to) && from > 0 != to > 0);

            // At a saddle, the corners that agree with the middle stay joined.
            foreach (var pair in (crossed.Length == 4 && sum > 0 != height(i, j) > 0 ? [.. crossed[1..], crossed[0]] : crossed).Chunk(2))
            {
                joins[pair[0]] = [.. joins.GetValueOrDefault(pair[0], []), pair[1]];
                joins[pair[1]] = [.. joins.GetValueOrDefault(pair[1], []), pair[0]];
            }
        }

        List<List<(double, double)>> lines = [];
        foreach (var start in joins.Keys.OrderBy(edge => joins[edge].Count).ToArray().Where(edge => joins[edge].Count > 0))
        {
            List<(int I, int J, bool IsUpright)> line = [start];
            while (joins[line[^1]] is [var next, ..] && joins[line[^1]].Remove(next) && joins[next].Remove(line[^1]))
                line.Add(next);
            lines.Add(line.ConvertAll(edge =>
            {
                var (from, to) = Ends(edge);
                return edge.IsUpright ? (edge.I, edge.J + (from / (from - to))) : (edge.I + (from / (from - to)), (double)edge.J);
            }));
        }
        return lines;
    }

    // Near the middle of what is seen of the line, and clear of the frame and of other labels.
    private static void Label(SKCanvas canvas, Panel panel, string text, SKPoint[] points, List<SKRect> taken)
    {
        var (frame, wide, tall) =
            (SKRect.Create(panel.Width, panel.Height), (Lettering.Width(text, Lettering.Small) / 2) + 1, (Lettering.Small / 2) + 0.5f);
        SKRect[] boxes = [.. points.Select(at => SKRect.Inflate(SKRect.Create(at, default), wide, tall)).Where(frame.Contains)];
        var box = boxes.Index().OrderBy(one => Math.Abs(one.Index - (boxes.Length / 2))).Select(one => one.Item)
            .FirstOrDefault(one => !taken.Exists(one.IntersectsWith));
        if (box.IsEmpty)
            return;
        taken.Add(box);
        canvas.Fill(box, SKColors.White);
        canvas.Text(text, box.MidX, box.MidY, Lettering.Small, SKTextAlign.Center);
    }
}
