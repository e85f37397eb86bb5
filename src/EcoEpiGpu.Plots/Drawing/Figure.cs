using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Rows of panels, with a title above, a legend to the right and notes below. It is as large as they need.</summary>
internal sealed class Figure
{
    /// <summary>A panel for each of more states than this does not fit a page.</summary>
    public const int MostStates = 8;

    private const float Border = 6;
    private const float LegendGap = 6;

    private readonly List<Panel[]> rows = [];

    public string? Title { get; set; }

    public Legend Legend { get; } = new();

    /// <summary>Sentences in small print: what a reader must know of how the figure was made.</summary>
    public List<string> Notes { get; } = [];

    public IEnumerable<Panel> Panels => rows.SelectMany(row => row);

    private float Width => PanelsWidth + (Legend.Size.Width > 0 ? LegendGap + Legend.Size.Width : 0) + Border;

    private float PanelsWidth => rows.Select(row => Left(row, row.Length)).DefaultIfEmpty().Max();

    private List<string> TitleLines => Lettering.WrapEvenly(Title ?? "", Lettering.Large, Width - TextLeft - Border);

    private float TextLeft => rows.Count > 0 ? Left(rows[0], 0) + LeftMargin(0) : Border;

    private float PanelsTop => Border + (TitleLines.Count * Lettering.Large * Lettering.Leading) + (TitleLines.Count > 0 ? 2 : 0);

    public void AddRow(params IEnumerable<Panel> panels) => rows.Add([.. panels]);

    /// <summary>Says so if a model has more states than get a panel.</summary>
    public void NoteStatesLeftOut(Model model)
    {
        if (model.States.Count > MostStates)
            Notes.Add($"The first {MostStates} of {model.States.Count} states.");
    }

    /// <summary>Where a panel's frame is, in points from the figure's top left corner.</summary>
    public SKRect FrameOf(Panel panel)
    {
        int r = rows.FindIndex(row => row.Contains(panel)), c = Array.IndexOf(rows[r], panel);
        float top = PanelsTop + rows.Take(r).Sum(Height) + rows[r].Max(other => other.Margins.Top);
        return SKRect.Create(Left(rows[r], c) + LeftMargin(c), top, panel.Width, panel.Height);
    }

    /// <summary>Writes PNG, SVG or PDF, as the path's extension says.</summary>
    public void Save(string path, int dpi = FigureFile.PrintDpi)
    {
        float legendTop = rows.Count > 0 ? FrameOf(rows[0][0]).Top : PanelsTop;
        float notesTop = Math.Max(PanelsTop + rows.Sum(Height), legendTop + Legend.Size.Height);
        var notes = Lettering.Wrap(string.Join(' ', Notes), Lettering.Small, Width - TextLeft - Border);
        var size = new SKSize(MathF.Ceiling(Width), MathF.Ceiling(notesTop + (notes.Count * Lettering.Small * Lettering.Leading) + Border));
        FigureFile.Write(path, size, dpi, canvas =>
        {
            canvas.Fill(SKRect.Create(size.Width + 1, size.Height + 1), SKColors.White);
            Paragraph(canvas, TitleLines, Border, Lettering.Large, Palette.Ink);
            foreach (var panel in Panels)
                DrawAt(canvas, FrameOf(panel).Location, panel.Draw);
            DrawAt(canvas, new SKPoint(PanelsWidth + LegendGap, legendTop), Legend.Draw);
            Paragraph(canvas, notes, notesTop, Lettering.Small, Palette.Faint);
        });
    }

    private static float Height(Panel[] row) => row.Max(panel => panel.Margins.Top) + row.Max(panel => panel.Height + panel.Margins.Bottom);

    private static void DrawAt(SKCanvas canvas, SKPoint origin, Action<SKCanvas> draw)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(origin);
        draw(canvas);
    }

    // The panels of a column share their margins, so that their frames line up.
    private float LeftMargin(int column) => rows.Where(row => column < row.Length).Max(row => row[column].Margins.Left);

    private float RightMargin(int column) => rows.Where(row => column < row.Length).Max(row => row[column].Margins.Right);

    private float Left(Panel[] row, int column) =>
        Border + row.Take(column).Select((panel, c) => LeftMargin(c) + panel.Width + RightMargin(c)).Sum();

    private void Paragraph(SKCanvas canvas, List<string> lines, float top, float size, SKColor color)
    {
        foreach (var (k, line) in lines.Index())
            canvas.Text(line, TextLeft, top + ((k + 0.5f) * size * Lettering.Leading), size, color: color);
    }
}
