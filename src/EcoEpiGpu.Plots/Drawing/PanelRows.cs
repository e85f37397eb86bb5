using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Rows of panels with their frames lined up, which can be fitted to a width or a height. Lengths are in points.</summary>
internal sealed class PanelRows
{
    /// <summary>Resizing changes the ticks, and so the margins. They settle within this many rounds.</summary>
    private const int Rounds = 4;

    /// <summary>Keeps a panel from turning inside out where there is no room for it at all.</summary>
    private const float LeastFactor = 0.01f;

    private readonly List<Panel[]> rows = [];

    public IEnumerable<Panel> Panels => rows.SelectMany(row => row);

    public float Width => rows.Select(row => Left(row, row.Length)).DefaultIfEmpty().Max();

    public float Height => rows.Sum(HeightOf);

    public void Add(Panel[] row) => rows.Add(row);

    /// <summary>Where a panel's frame is, from the top left corner of them all.</summary>
    public SKRect FrameOf(Panel panel)
    {
        int r = rows.FindIndex(row => row.Contains(panel)), c = Array.IndexOf(rows[r], panel);
        float top = rows.Take(r).Sum(HeightOf) + rows[r].Max(other => other.Margins.Top);
        return SKRect.Create(Left(rows[r], c) + LeftMargin(rows[r], c), top, panel.Width, panel.Height);
    }

    /// <summary>Panels that were of one size stay so, and each size fills the width. A long, low panel loses less of its height.</summary>
    public void FitWidth(float width, bool keepHeights = false)
    {
        var sizes = rows.GroupBy(row => row[0].Width).ToArray();
        for (int round = 0; round < Rounds; round++)
        {
            foreach (var alike in sizes)
            {
                float spare = alike.Min(row => (width - Left(row, row.Length)) / row.Sum(panel => panel.Width));
                float factor = Math.Max(LeastFactor, 1 + spare);
                foreach (var panel in alike.SelectMany(row => row))
                    panel.Resize(factor, keepHeights ? 1 : panel.KeepsShape ? factor : MathF.Sqrt(factor));
            }
        }
    }

    public void FitHeight(float height)
    {
        float factor = Math.Max(LeastFactor, 1 + ((height - Height) / rows.Sum(row => row.Max(panel => panel.Height))));
        foreach (var panel in Panels)
            panel.Resize(1, factor);
    }

    private static float HeightOf(Panel[] row) =>
        row.Max(panel => panel.Margins.Top) + row.Max(panel => panel.Height + panel.Margins.Bottom);

    // The panels of a column share their margins, so that their frames line up.
    private IEnumerable<Panel> Column(Panel[] row, int c) =>
        rows.Where(other => c < other.Length && other[c].Framed == row[c].Framed).Select(other => other[c]);

    private float LeftMargin(Panel[] row, int c) => Column(row, c).Max(panel => panel.Margins.Left);

    private float Left(Panel[] row, int column) =>
        row.Take(column).Select((panel, c) => LeftMargin(row, c) + panel.Width + Column(row, c).Max(other => other.Margins.Right)).Sum();
}
