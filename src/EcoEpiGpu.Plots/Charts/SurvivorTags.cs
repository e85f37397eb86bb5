using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>Writes the survivors in each region that has room, so that they can be read without telling shades apart.</summary>
internal static class SurvivorTags
{
    /// <summary>The panel is searched for room in steps of this many points.</summary>
    private const float Step = 2;

    public static void Add(Panel panel, Plane plane, Func<int, (string Tag, SKColor Ground)> regionAt) =>
        panel.Add(canvas => Draw(canvas, panel, plane, regionAt));

    private static void Draw(SKCanvas canvas, Panel panel, Plane plane, Func<int, (string Tag, SKColor Ground)> regionAt)
    {
        int columns = (int)(panel.Width / Step), rows = (int)(panel.Height / Step);
        var regions = new (string Tag, SKColor Ground)[columns, rows];
        for (int x = 0; x < columns; x++)
        {
            for (int y = 0; y < rows; y++)
            {
                regions[x, y] =
                    (panel.X.FromView((x + 0.5) / columns), panel.Y.FromView((y + 0.5) / rows)) is ( >= 0 and < 1, >= 0 and < 1) at
                    ? regionAt(plane[(int)(at.Item1 * plane.Columns), (int)(at.Item2 * plane.Rows)])
                    : ("", default);
            }
        }
        foreach (var region in regions.Cast<(string Tag, SKColor Ground)>().Distinct().Where(region => region.Tag.Length > 0))
        {
            float width = Lettering.Width(region.Tag, Lettering.Small) + 3, height = Lettering.Small + 2;
            var spot = Roomiest(columns, rows, (x, y) => regions[x, y] == region, (int)(width / Step / 2), (int)(height / Step / 2));
            if (spot is not var (x, y))
                continue;
            var at = panel.OnFrame((x + 0.5) / columns, (y + 0.5) / rows);
            canvas.Fill(SKRect.Create(at.X - (width / 2), at.Y - (height / 2), width, height), region.Ground);
            canvas.Text(region.Tag, at.X, at.Y, Lettering.Small, SKTextAlign.Center, Palette.On(region.Ground));
        }
    }

    // The point with the widest margin around a box of that reach, found with a summed-area table.
    private static (int X, int Y)? Roomiest(int columns, int rows, Func<int, int, bool> inside, int reachX, int reachY)
    {
        var sums = new int[columns + 1, rows + 1];
        for (int x = 0; x < columns; x++)
        {
            for (int y = 0; y < rows; y++)
                sums[x + 1, y + 1] = sums[x, y + 1] + sums[x + 1, y] - sums[x, y] + (inside(x, y) ? 1 : 0);
        }
        bool Fits(int x, int y, int margin)
        {
            int left = x - reachX - margin, right = x + reachX + margin + 1, low = y - reachY - margin, high = y + reachY + margin + 1;
            return left >= 0 && low >= 0 && right <= columns && high <= rows
                && sums[right, high] - sums[left, high] - sums[right, low] + sums[left, low] == (right - left) * (high - low);
        }

        List<(int X, int Y)> best = [], left = [.. Enumerable.Range(0, columns * rows).Select(k => (k % columns, k / columns))];
        for (int margin = 1; (left = left.FindAll(point => Fits(point.X, point.Y, margin))).Count > 0; margin++)
            best = left;
        return best.Count > 0 ? best[best.Count / 2] : null;
    }
}
