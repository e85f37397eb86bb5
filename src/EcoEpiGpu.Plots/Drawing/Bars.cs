using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Level bars with their intervals, in named rows.</summary>
internal static class Bars
{
    /// <summary>The share of its row that a group of bars fills.</summary>
    private const double Filled = 0.76;

    /// <summary>A panel with a bar of each series in each row.</summary>
    public static Panel Of(
        Scale values, IReadOnlyList<string> rows, (SKColor Color, IntervalEstimate[] Values)[] series, float width, float rowHeight,
        bool namesRows = true)
    {
        var panel = new Panel(values, Scale.Rows(rows))
        {
            Width = width,
            Height = rowHeight * rows.Count,
            KeepsShape = false,
            LabelsY = namesRows,
        };
        double thickness = Filled / series.Length;
        panel.Add(canvas =>
        {
            foreach (var (s, (color, estimates)) in series.Index())
            {
                foreach (var (row, (value, low, high)) in estimates.Index().Where(one => double.IsFinite(one.Item.Value)))
                {
                    double top = row - (Filled / 2) + (s * thickness), middle = top + (thickness / 2);
                    SKPoint from = panel.At(Math.Min(0, value), top), to = panel.At(Math.Max(0, value), top + thickness);
                    canvas.Fill(new SKRect(from.X, from.Y, to.X, to.Y), color);
                    Pen.Rule.Draw(canvas, panel.At(low, middle), panel.At(high, middle));
                    foreach (double end in (double[])[low, high])
                        Pen.Rule.Draw(canvas, panel.At(end, middle - (thickness / 4)), panel.At(end, middle + (thickness / 4)));
                }
            }
            new Pen(Palette.Faint, 0.4f).Draw(canvas, panel.At(0, -0.5), panel.At(0, rows.Count - 0.5));
        });
        return panel;
    }
}
