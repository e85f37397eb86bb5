using System.Xml.Linq;
using EcoEpiGpu.Storage.Files;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Writes a drawing, measured in points, as PNG, SVG or PDF.</summary>
internal static class FigureFile
{
    /// <summary>What journals ask for.</summary>
    public const int PrintDpi = 300;

    public const float PointsPerInch = 72;

    private const int LeastDpi = 50;
    private const int MostDpi = 1200;

    /// <summary>Fails now, before any work, if the figure could not be written later.</summary>
    public static void RequireWritable(string path, int dpi = PrintDpi)
    {
        if (Format(path) is not (".png" or ".svg" or ".pdf"))
            throw new InputException($"cannot draw '{path}': a figure's name must end in .png, .svg or .pdf.");
        if (dpi is < LeastDpi or > MostDpi)
            throw new InputException($"the resolution must be from {LeastDpi} to {MostDpi} dots per inch, not {dpi}.");
        OutputFile.RequireWritable(path);
    }

    public static void Write(string path, SKSize size, int dpi, Action<SKCanvas> draw)
    {
        RequireWritable(path, dpi);
        // Skia calls a stream from native code, where a full disk could not be reported, so it writes to memory.
        byte[] bytes = Format(path) switch { ".png" => Png(size, dpi, draw), ".svg" => Svg(size, draw), _ => Pdf(size, draw) };
        OutputFile.Write(path, stream => stream.Write(bytes));
    }

    private static string Format(string path) => Path.GetExtension(path).ToLowerInvariant();

    private static byte[] Png(SKSize size, int dpi, Action<SKCanvas> draw)
    {
        float scale = dpi / PointsPerInch;
        using var bitmap = new SKBitmap((int)(size.Width * scale), (int)(size.Height * scale), isOpaque: true);
        using var canvas = new SKCanvas(bitmap);
        canvas.Scale(scale);
        draw(canvas);
        using var pixels = bitmap.PeekPixels();
        using var data = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.None, 6))
            ?? throw new InvalidOperationException("the figure is too large for a PNG. Lower its resolution.");
        return data.ToArray();
    }

    private static byte[] Pdf(SKSize size, Action<SKCanvas> draw)
    {
        using var memory = new MemoryStream();
        using (var document = SKDocument.CreatePdf(memory))
        {
            draw(document.BeginPage(size.Width, size.Height));
            document.Close();
        }
        return memory.ToArray();
    }

    private static byte[] Svg(SKSize size, Action<SKCanvas> draw)
    {
        using MemoryStream drawn = new(), finished = new();
        using (var canvas = SKSvgCanvas.Create(SKRect.Create(size), drawn))
            draw(canvas);
        drawn.Position = 0;

        // Skia gives no physical size, and names no font to fall back on.
        var svg = XElement.Load(drawn);
        svg.SetAttributeValue("viewBox", $"0 0 {(int)size.Width} {(int)size.Height}");
        svg.SetAttributeValue("width", $"{(int)size.Width}pt");
        svg.SetAttributeValue("height", $"{(int)size.Height}pt");
        foreach (var text in svg.Descendants(svg.Name.Namespace + "text"))
        {
            text.SetAttributeValue("font-family", "DejaVu Sans, Verdana, sans-serif");
            text.Value = text.Value.Trim();
        }
        svg.Save(finished);
        return finished.ToArray();
    }
}
