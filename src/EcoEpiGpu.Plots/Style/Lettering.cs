using System.Xml;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Style;

/// <summary>Measures and draws text in the embedded font, so that a figure is the same on every machine. Sizes are in points.</summary>
internal static class Lettering
{
    public const float Small = 7;
    public const float Body = 8;
    public const float Large = 9.5f;

    /// <summary>From one line to the next, in units of the size.</summary>
    public const float Leading = 1.35f;

    /// <summary>From the middle of a capital down to its baseline, in units of the size.</summary>
    private const float Drop = 0.36f;

    private static readonly SKTypeface Typeface = Load();

    public static float Width(string text, float size)
    {
        using var font = Font(size);
        return font.MeasureText(Printable(text));
    }

    /// <summary>Draws one line whose capitals are centred on <paramref name="y"/>.</summary>
    public static void Text(
        this SKCanvas canvas, string text, float x, float y, float size, SKTextAlign align = SKTextAlign.Left, SKColor? color = null)
    {
        using var font = Font(size);
        using var paint = new SKPaint { Color = color ?? Palette.Ink, IsAntialias = true };
        canvas.DrawText(Printable(text), x, y + (Drop * size), align, font, paint);
    }

    /// <summary>Draws one line reading upwards, centred on the point.</summary>
    public static void UprightText(this SKCanvas canvas, string text, float x, float y, float size)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.RotateDegrees(-90, x, y);
        canvas.Text(text, x, y, size, SKTextAlign.Center);
    }

    /// <summary>Breaks text at spaces into lines of at most that width.</summary>
    public static List<string> Wrap(string text, float size, float width)
    {
        var lines = new List<string>();
        foreach (string word in text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines.Count > 0 && Width($"{lines[^1]} {word}", size) <= width)
                lines[^1] += $" {word}";
            else
                lines.Add(word);
        }
        return lines;
    }

    /// <summary>Into as few lines as <see cref="Wrap"/>, but of like length, so that no word is left alone on the last.</summary>
    public static List<string> WrapEvenly(string text, float size, float width)
    {
        var lines = Wrap(text, size, width);
        var even = Wrap(text, size, Math.Min(width, (Width(text, size) / Math.Max(1, lines.Count)) + (5 * size)));
        return even.Count == lines.Count ? even : lines;
    }

    // Unhinted, so that text has the same width at every resolution and in every format.
    private static SKFont Font(float size) => new(Typeface, size) { Hinting = SKFontHinting.None, Subpixel = true, LinearMetrics = true };

    private static string Printable(string text) => string.Concat(text.Where(c => XmlConvert.IsXmlChar(c) || char.IsSurrogate(c)));

    private static SKTypeface Load()
    {
        using var stream = Resources.Open("DejaVuSans.ttf");
        return SKTypeface.FromData(SKData.Create(stream));
    }
}
