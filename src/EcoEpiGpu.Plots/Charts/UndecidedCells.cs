using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>Draws cells without a verdict on top of any colouring, large enough that a single one is seen in print.</summary>
internal static class UndecidedCells
{
    /// <summary>In points.</summary>
    private const float LeastSize = 1.5f;

    public static void Paint(Panel panel, Plane plane, MapSample sample) => panel.Add(canvas =>
    {
        float wider = Math.Max(0, LeastSize - (panel.Width / plane.Columns)) / 2;
        float taller = Math.Max(0, LeastSize - (panel.Height / plane.Rows)) / 2;
        using var area = new SKPath();
        for (int j = 0; j < plane.Rows; j++)
        {
            for (int i = 0; i < plane.Columns; i++)
            {
                int start = i;
                while (i < plane.Columns && sample.IsUndecided(plane[i, j]))
                    i++;
                if (i == start)
                    continue;
                SKPoint from = panel.AtFraction((double)start / plane.Columns, (j + 1.0) / plane.Rows);
                SKPoint to = panel.AtFraction((double)i / plane.Columns, (double)j / plane.Rows);
                area.AddRect(new SKRect(from.X - wider, from.Y - taller, to.X + wider, to.Y + taller));
            }
        }
        using var paint = new SKPaint { Color = Palette.Undecided };
        canvas.DrawPath(area, paint);
    });

    public static void Explain(Legend legend, MapSample sample)
    {
        if (Enumerable.Range(0, sample.Places).Any(sample.IsUndecided))
            legend.Patch(sample.HasRegimes ? "undecided" : "stopped early", Palette.Undecided);
    }
}
