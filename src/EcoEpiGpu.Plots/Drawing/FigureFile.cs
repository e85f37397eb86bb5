using System.Globalization;
using System.Xml.Linq;
using BitMiracle.LibTiff.Classic;
using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Files;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Writes a drawing, measured in points, as PNG, TIFF, SVG or PDF.</summary>
internal static class FigureFile
{
    public const float PointsPerInch = 72;
    public const float PointsPerMillimetre = PointsPerInch / 25.4f;

    public static IReadOnlyList<string> Extensions { get; } = [".png", ".tif", ".tiff", ".svg", ".pdf"];

    public static bool IsNamed(string path) => Extensions.Contains(Format(path));

    /// <summary>Fails now, before any work, if the figure could not be written later.</summary>
    public static void RequireWritable(string path)
    {
        if (!IsNamed(path))
            throw new InputException($"cannot draw '{path}': a figure's name must end in .png, .tif, .svg or .pdf.");
        OutputFile.RequireWritable(path);
    }

    /// <summary>The file gets the <see cref="Signature"/> of <paramref name="command"/>.</summary>
    public static void Write(string path, string command, SKSize size, int dpi, Action<SKCanvas> draw)
    {
        RequireWritable(path);

        // Skia calls a stream from native code, where a full disk could not be reported, so it writes to memory.
        byte[] bytes = Format(path) switch
        {
            ".png" => PngChunks.Complete(Png(size, dpi, draw), dpi, command),
            ".tif" or ".tiff" => Signature.SignTail(Tif(size, dpi, draw), command),
            ".svg" => Signature.SignMarkup(Svg(size, draw), command),
            _ => SignPdf(Pdf(size, draw), command),
        };
        OutputFile.Write(path, stream => stream.Write(bytes));
    }

    // After the trailer, where it moves no object and leaves the last three lines as readers expect them.
    private static byte[] SignPdf(byte[] pdf, string command)
    {
        int end = pdf.AsSpan().LastIndexOf("\nstartxref"u8);
        byte[] before = [.. pdf[..end], .. "\n% "u8];
        return [.. before, .. Signature.For(before, command), .. pdf[end..]];
    }

    private static string Format(string path) => Path.GetExtension(path).ToLowerInvariant();

    private static SKBitmap Raster(SKSize size, int dpi, Action<SKCanvas> draw)
    {
        float scale = dpi / PointsPerInch;
        var bitmap = new SKBitmap(
            (int)MathF.Round(size.Width * scale), (int)MathF.Round(size.Height * scale), SKColorType.Rgba8888, SKAlphaType.Opaque);
        using var canvas = new SKCanvas(bitmap);
        canvas.Scale(scale);
        draw(canvas);
        return bitmap;
    }

    // As journals ask for it: RGB with no alpha, compressed by LZW.
    private static byte[] Tif(SKSize size, int dpi, Action<SKCanvas> draw)
    {
        using var bitmap = Raster(size, dpi, draw);
        using var memory = new MemoryStream();
        using (var tiff = Tiff.ClientOpen("figure", "w", memory, new TiffStream()))
        {
            (TiffTag Tag, object Value)[] fields =
            [
                (TiffTag.IMAGEWIDTH, bitmap.Width), (TiffTag.IMAGELENGTH, bitmap.Height), (TiffTag.SAMPLESPERPIXEL, 3),
                    (TiffTag.BITSPERSAMPLE, 8),
                (TiffTag.PHOTOMETRIC, Photometric.RGB), (TiffTag.PLANARCONFIG, PlanarConfig.CONTIG), (TiffTag.COMPRESSION, Compression.LZW),
                (TiffTag.ROWSPERSTRIP, 64), (TiffTag.XRESOLUTION, (double)dpi), (TiffTag.YRESOLUTION, (double)dpi),
                    (TiffTag.RESOLUTIONUNIT, ResUnit.INCH),
            ];
            Array.ForEach(fields, one => tiff.SetField(one.Tag, one.Value));
            byte[] line = new byte[3 * bitmap.Width];
            for (int row = 0; row < bitmap.Height; row++)
            {
                var pixels = bitmap.GetPixelSpan()[(row * bitmap.RowBytes)..];
                for (int k = 0; k < line.Length; k++)
                    line[k] = pixels[k + (k / 3)];
                tiff.WriteScanline(line, row);
            }
        }
        return memory.ToArray();
    }

    private static byte[] Png(SKSize size, int dpi, Action<SKCanvas> draw)
    {
        using var bitmap = Raster(size, dpi, draw);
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
        string width = size.Width.ToString("0.##", CultureInfo.InvariantCulture);
        string height = size.Height.ToString("0.##", CultureInfo.InvariantCulture);
        svg.SetAttributeValue("viewBox", $"0 0 {width} {height}");
        svg.SetAttributeValue("width", $"{width}pt");
        svg.SetAttributeValue("height", $"{height}pt");
        foreach (var text in svg.Descendants(svg.Name.Namespace + "text"))
        {
            text.SetAttributeValue("font-family", "DejaVu Sans, Verdana, sans-serif");
            text.Value = text.Value.Trim();
        }
        svg.Save(finished);
        return finished.ToArray();
    }
}
