using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>The parts of a legend, each in its place.</summary>
internal sealed record LegendLayout(List<(SKPoint At, Action<SKCanvas> Draw)> Parts, SKSize Size)
{
    public void Draw(SKCanvas canvas) => Parts.ForEach(part => canvas.DrawAt(part.At, part.Draw));
}

/// <summary>The key to a figure's panels: a colour bar if there is one, then each entry once, in the order added.</summary>
internal sealed class Legend
{
    private const float KeyWidth = 14;
    private const float KeyHeight = 9;
    private const float Indent = KeyWidth + 5;
    private const float ColumnWidth = 150;
    private const float LineHeight = Lettering.Body * Lettering.Leading;
    private const float Spacing = 2.5f, ColumnGap = 6;

    /// <summary>Under a figure, entries start at multiples of about this, or of less if all are short.</summary>
    private const float Tab = 112;

    private readonly OrderedDictionary<string, Action<SKCanvas, SKRect>> entries = [];
    private string? heading;

    public ColorBar? Bar { get; set; }

    public IEnumerable<string> Texts => entries.Keys;

    public void Patch(string text, SKColor color, SKColor? stripes = null) => entries.TryAdd(text, (canvas, key) =>
    {
        canvas.Fill(key, color);
        using var area = new SKPath();
        area.AddRect(key);
        if (stripes is { } striped)
            canvas.Hatch(area, striped);
        new Pen(Palette.Faint, 0.3f).Draw(canvas, key);
    });

    public void Patch(Outcome outcome, SKColor color)
    {
        heading ??= outcome.NamesSurvivors ? Outcome.Heading : null;
        Patch(outcome.Words, color);
    }

    public void Remark(string text) => entries.TryAdd(text, (_, _) => { });

    public void Line(string text, Pen pen) =>
        entries.TryAdd(text, (canvas, key) => pen.Draw(canvas, new(key.Left, key.MidY), new(key.Right, key.MidY)));

    public void Mark(string text, SKColor color, Shape shape = Shape.Circle) =>
        entries.TryAdd(text, (canvas, key) => canvas.Marker(new(key.MidX, key.MidY), color, shape));

    /// <summary>One entry under another, in at most that width. Inside a panel, a colour bar lies on its side.</summary>
    public LegendLayout InColumn(float? most, bool isInside)
    {
        float width = Math.Min(ColumnWidth, most ?? ColumnWidth);
        return Arrange(width, tabs: 1, isInside ? Bar?.Level(width) : Bar?.Upright());
    }

    /// <summary>As many entries side by side as that width holds.</summary>
    public LegendLayout InRows(float width)
    {
        float widest = Indent + ColumnGap + entries.Keys.Select(text => Lettering.Width(text, Lettering.Body)).DefaultIfEmpty().Max();
        int tabs = Math.Clamp((int)(width / Math.Min(Tab, widest)), 1, Math.Max(1, entries.Count));
        return Arrange(width, tabs, Bar?.Level(Math.Min(width, 2 * Tab)));
    }

    private LegendLayout Arrange(float width, int tabs, (SKSize Size, Action<SKCanvas> Draw)? bar)
    {
        List<(SKPoint, Action<SKCanvas>)> parts = [];
        float top = 0, right = 0, bottom = 0, tab = width / tabs;
        int column = 0;
        void Place(SKSize size, Action<SKCanvas> draw, bool endsRow)
        {
            if (column >= tabs || (column * tab) + size.Width > width)
                (column, top) = (0, bottom);
            parts.Add((new(column * tab, top), draw));
            (right, bottom) = (Math.Max(right, (column * tab) + size.Width), Math.Max(bottom, top + size.Height + Spacing));
            column = endsRow ? tabs : column + (int)Math.Ceiling((size.Width + ColumnGap) / tab);
        }

        if (bar is var (barSize, drawBar))
            Place(barSize, drawBar, endsRow: true);
        if (heading is not null)
        {
            var size = new SKSize(Lettering.Width(heading, Lettering.Small), KeyHeight);
            Place(size, canvas => canvas.Text(heading, 0, KeyHeight / 2, Lettering.Small, color: Palette.Faint), endsRow: true);
        }
        foreach (var (text, key) in entries)
        {
            var lines = Lettering.Wrap(text, Lettering.Body, width - Indent);
            float widest = lines.Select(line => Lettering.Width(line, Lettering.Body)).DefaultIfEmpty().Max();
            Place(new SKSize(Indent + widest, lines.Count * LineHeight), canvas => DrawEntry(canvas, key, lines), endsRow: false);
        }
        return new LegendLayout(parts, new SKSize(right, bottom));
    }

    private static void DrawEntry(SKCanvas canvas, Action<SKCanvas, SKRect> key, List<string> lines)
    {
        key(canvas, SKRect.Create(KeyWidth, KeyHeight));
        foreach (var (k, line) in lines.Index())
            canvas.Text(line, Indent, (k * LineHeight) + (KeyHeight / 2), Lettering.Body);
    }
}
