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

    /// <summary>In units of the size.</summary>
    private const float ScriptSize = 0.75f, SubscriptDrop = 0.18f, SuperscriptRise = 0.35f;

    private static readonly SKTypeface Typeface = Load();

    public static float Width(string text, float size) => Markup.Pieces(text).Sum(piece =>
    {
        using var font = Font(size, piece.Shift);
        return font.MeasureText(Printable(piece.Text));
    });

    /// <summary>A symbol such as λ or α₁ reads best level, where words run up the side.</summary>
    public static bool IsSymbol(string title) => Width(title, 1) < 1.6f;

    /// <summary>Draws one line whose capitals are centred on <paramref name="y"/>.</summary>
    public static void Text(
        this SKCanvas canvas, string text, float x, float y, float size, SKTextAlign align = SKTextAlign.Left, SKColor? color = null)
    {
        using var paint = new SKPaint { Color = color ?? Palette.Ink, IsAntialias = true };
        x -= align == SKTextAlign.Left ? 0 : Width(text, size) / (align == SKTextAlign.Center ? 2 : 1);
        foreach (var (piece, shift) in Markup.Pieces(text))
        {
            using var font = Font(size, shift);
            float baseline = y + (size * (Drop + (shift < 0 ? SubscriptDrop : shift > 0 ? -SuperscriptRise : 0)));
            canvas.DrawText(Printable(piece), x, baseline, SKTextAlign.Left, font, paint);
            x += font.MeasureText(Printable(piece));
        }
    }

    /// <summary>Draws one line reading upwards, centred on the point.</summary>
    public static void UprightText(this SKCanvas canvas, string text, float x, float y, float size)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.RotateDegrees(-90, x, y);
        canvas.Text(text, x, y, size, SKTextAlign.Center);
    }

    /// <summary>Breaks text into lines of at most that width: at spaces, after the signs of a long sum, or anywhere if need be.</summary>
    public static List<string> Wrap(string text, float size, float width)
    {
        IEnumerable<string> Parts(string word) => Width(word, size) <= width ? [word]
            : word.TrimEnd('+').Contains('+') ? word.Replace("+", "+\n").Split('\n').SelectMany(Parts)
            : word.EnumerateRunes().Select(letter => letter.ToString());
        var lines = new List<string>();
        foreach (string word in text.Split([' ', '\t', '\n', '\r'], StringSplitOptions.RemoveEmptyEntries))
        {
            foreach (var (k, part) in Parts(word).Index())
            {
                string added = k == 0 ? $" {part}" : part;
                if (lines.Count > 0 && Width(lines[^1] + added, size) <= width)
                    lines[^1] += added;
                else
                    lines.Add(part);
            }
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
    private static SKFont Font(float size, int shift) =>
        new(Typeface, shift == 0 ? size : ScriptSize * size) { Hinting = SKFontHinting.None, Subpixel = true, LinearMetrics = true };

    private static string Printable(string text) => string.Concat(text.Where(c => XmlConvert.IsXmlChar(c) || char.IsSurrogate(c)));

    private static SKTypeface Load()
    {
        using var stream = Resources.Open("DejaVuSans.ttf");
        return SKTypeface.FromData(SKData.Create(stream));
    }
}
