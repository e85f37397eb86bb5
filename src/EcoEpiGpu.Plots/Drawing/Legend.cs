using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>The key beside a figure's panels: a colour bar if there is one, then each entry once, in the order added.</summary>
internal sealed class Legend
{
    private const float KeyWidth = 14;
    private const float KeyHeight = 9;
    private const float Indent = KeyWidth + 5;
    private const float TextWidth = 130;
    private const float LineHeight = Lettering.Body * Lettering.Leading;
    private const float Spacing = 2.5f;

    private readonly OrderedDictionary<string, Action<SKCanvas, SKRect>> entries = [];

    public ColorBar? Bar { get; set; }

    public IEnumerable<string> Texts => entries.Keys;

    public SKSize Size => new(
        entries.Keys.SelectMany(Lines).Select(line => Indent + Lettering.Width(line, Lettering.Body)).Append(Bar?.Size.Width ?? 0).Max(),
        BarHeight + entries.Keys.Sum(text => (Lines(text).Count * LineHeight) + Spacing));

    private float BarHeight => Bar is null ? 0 : Bar.Size.Height + LineHeight;

    public void Patch(string text, SKColor color, SKColor? stripes = null) => entries.TryAdd(text, (canvas, key) =>
    {
        canvas.Fill(key, color);
        using var area = new SKPath();
        area.AddRect(key);
        if (stripes is { } striped)
            canvas.Hatch(area, striped);
        new Pen(Palette.Faint, 0.3f).Draw(canvas, key);
    });

    public void Line(string text, Pen pen) =>
        entries.TryAdd(text, (canvas, key) => pen.Draw(canvas, new(key.Left, key.MidY), new(key.Right, key.MidY)));

    public void Mark(string text, SKColor color, Shape shape = Shape.Circle) =>
        entries.TryAdd(text, (canvas, key) => canvas.Marker(new(key.MidX, key.MidY), color, shape));

    public void Draw(SKCanvas canvas)
    {
        Bar?.Draw(canvas);
        float top = BarHeight;
        foreach (var (text, key) in entries)
        {
            key(canvas, SKRect.Create(0, top, KeyWidth, KeyHeight));
            foreach (string line in Lines(text))
            {
                canvas.Text(line, Indent, top + (KeyHeight / 2), Lettering.Body);
                top += LineHeight;
            }
            top += Spacing;
        }
    }

    private static List<string> Lines(string text) => Lettering.Wrap(text, Lettering.Body, TextWidth);
}
