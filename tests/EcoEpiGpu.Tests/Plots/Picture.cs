using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Tests.Plots;

/// <summary>A map's figure, saved as PNG and read back.</summary>
internal sealed class Picture : IDisposable
{
    private readonly SKBitmap bitmap;
    private readonly SKRect[] frames;
    private readonly float scale;

    public Picture(string map, FigureOptions? options = null)
    {
        options ??= new FigureOptions { Dpi = 144 };
        scale = options.Dpi / FigureFile.PointsPerInch;
        Figure = MapFigure.Compose(map, options);
        var sheet = new Sheet(Figure);
        sheet.Save(map + ".png", "plot");
        frames = [.. Figure.Panels.Select(sheet.FrameOf)];
        bitmap = SKBitmap.Decode(map + ".png");
    }

    public Figure Figure { get; }

    public static SKColor ColorOf(Verdict verdict) =>
        Palette.Of(new Outcome(verdict.Regime, verdict.Survivors, verdict.Extinct), ["x", "y"]);

    /// <summary>The pixel that far across and up a panel's frame, after a step of some points to the right and down.</summary>
    public SKColor At(double across, double up, int panel = 0, float right = 0, float down = 0)
    {
        var frame = frames[panel];
        return bitmap.GetPixel(
            (int)(scale * (frame.Left + (across * frame.Width) + right)), (int)(scale * (frame.Bottom - (up * frame.Height) + down)));
    }

    /// <summary>The colours within a part of a panel's frame.</summary>
    public HashSet<SKColor> Within(double left, double right, double low, double high, int panel = 0) =>
    [
        .. from i in Enumerable.Range(0, 40)
           from j in Enumerable.Range(0, 40)
           select At(left + ((right - left) * i / 39), low + ((high - low) * j / 39), panel),
    ];

    public void Dispose() => bitmap.Dispose();
}
