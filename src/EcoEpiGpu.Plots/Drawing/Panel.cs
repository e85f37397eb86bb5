using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>A framed plot: two scales, and layers drawn in the order they were added. Lengths are in points.</summary>
internal sealed class Panel(Scale x, Scale y)
{
    /// <summary>The side of a panel that stands alone. With its legend it spans two columns of a journal.</summary>
    public const float FullSize = 260;

    /// <summary>The least room in which one of a row of maps can be read: three go across a column of a journal.</summary>
    public const float SmallestSlice = 75;

    private const float TickLength = Tick.MajorLength;
    private const float Gap = 2.5f;

    private readonly List<Action<SKCanvas>> layers = [];
    private float stretchX = 1, stretchY = 1;
    private Tick[]? xTicks, yTicks;

    public Scale X => x;

    public Scale Y => y;

    public string? Title { get; set; }

    /// <summary>By which a caption can name it. It stands over the frame's left end.</summary>
    public string? Letter { get; set; }

    /// <summary>Given as what suits the panel, and later fitted to the figure. So a layer places nothing until it draws.</summary>
    public float Width { get => field * stretchX; init; } = FullSize;

    public float Height { get => field * stretchY; init; } = FullSize;

    /// <summary>Whether its height changes in step with its width.</summary>
    public bool KeepsShape { get; init; } = true;

    /// <summary>Drawn over the layers.</summary>
    public Markers Markers { get; } = new();

    /// <summary>False where the panel below has the same scale across, and labels it.</summary>
    public bool LabelsX { get; init; } = true;

    /// <summary>False where the panel to the left has the same scale upwards, and labels it.</summary>
    public bool LabelsY { get; init; } = true;

    /// <summary>False for a drawing that brings its own axes.</summary>
    public bool Framed { get; init; } = true;

    /// <summary>The room that labels take on each side of the frame.</summary>
    public (float Left, float Top, float Right, float Bottom) Margins => (
        Framed && LabelsY ? LabelWidth + (2 * Lettering.Large) + Further(YTitle) : Framed ? 2 + Math.Max(TickLength, LeftOverhang) : 0,
        Title is null && Letter is null ? 3 : (0.65f + (Math.Max(1, TitleLines.Count) * Lettering.Leading)) * Lettering.Body,
        Math.Max(6, Framed && LabelsX ? XTicks.Select(Overhang).DefaultIfEmpty().Max() : 0),
        Framed && LabelsX ? TickLength + Gap + Lettering.Body + (1.8f * Lettering.Large) + Further(XTitle) : TickLength + 1);

    private Tick[] XTicks => xTicks ??= x.Ticks(Width, across: true);

    private Tick[] YTicks => yTicks ??= y.Ticks(Height, across: false);

    private List<string> TitleLines => Lines(Title ?? "", Lettering.Body, Width - LetterRoom);

    private float LetterRoom => Letter is null ? 0 : Lettering.Width(Letter, Lettering.Large) + Lettering.Body;

    private List<string> XTitle => Lines(x.Title, Lettering.Large, Width);

    private List<string> YTitle => Lines(y.Title, Lettering.Large, Height);

    private float LabelWidth =>
        TickLength + Gap + YTicks.Select(tick => Lettering.Width(tick.Label, Lettering.Body)).DefaultIfEmpty().Max();

    private float LeftOverhang =>
        LabelsX ? XTicks.Select(tick => Overhang(tick with { Fraction = 1 - tick.Fraction })).DefaultIfEmpty().Max() : 0;

    /// <summary>Where a pair of values lies, from the frame's top left corner.</summary>
    public SKPoint At(double across, double up) => AtFraction(x.Fraction(across), y.Fraction(up));

    public SKPoint AtFraction(double across, double up) => OnFrame(x.InView(across), y.InView(up));

    /// <summary>The point that far along each side of the frame, whatever its scales show.</summary>
    public SKPoint OnFrame(double across, double up) => new((float)(across * Width), (float)((1 - up) * Height));

    public void Resize(float across, float up) => (stretchX, stretchY, xTicks, yTicks) = (stretchX * across, stretchY * up, null, null);

    /// <summary>Adds a layer, which draws with the origin at the frame's top left corner and is clipped to the frame.</summary>
    public void Add(Action<SKCanvas> layer) => layers.Add(layer);

    public void Draw(SKCanvas canvas)
    {
        var frame = SKRect.Create(Width, Height);
        using (new SKAutoCanvasRestore(canvas))
        {
            if (Framed)
                canvas.ClipRect(frame);
            layers.ForEach(layer => layer(canvas));
        }
        foreach (var (k, line) in Enumerable.Reverse(TitleLines).Index())
        {
            float middle = Math.Max(Width / 2, LetterRoom - (Lettering.Body / 2) + (Lettering.Width(line, Lettering.Body) / 2));
            canvas.Text(
                line, Letter is null ? Width / 2 : middle, -(1 + (k * Lettering.Leading)) * Lettering.Body, Lettering.Body,
                SKTextAlign.Center);
        }
        if (Letter is not null)
            canvas.Text(Letter, 0, -Lettering.Body, Lettering.Large);
        if (Framed)
        {
            Pen.Rule.Draw(canvas, frame);
            DrawX(canvas);
            DrawY(canvas);
        }
        Markers.Draw(canvas, frame.Size);
    }

    // A title may reach a little way into the margins, and a panel that has been squeezed to nothing must not break every word.
    private static List<string> Lines(string title, float size, float side) =>
        Lettering.WrapEvenly(title, size, Math.Max(side + size, 6 * size));

    private static float Further(List<string> lines) => Math.Max(0, lines.Count - 1) * Lettering.Large * Lettering.Leading;

    private float Overhang(Tick tick) => (Lettering.Width(tick.Label, Lettering.Body) / 2) - (float)((1 - tick.Fraction) * Width);

    private void DrawX(SKCanvas canvas)
    {
        foreach (var tick in XTicks)
        {
            var at = OnFrame(tick.Fraction, 0);
            Pen.Rule.Draw(canvas, at, at + new SKPoint(0, tick.Length));
            if (LabelsX)
                canvas.Text(tick.Label, at.X, Height + TickLength + Gap + (Lettering.Body / 2), Lettering.Body, SKTextAlign.Center);
        }
        float first = Height + TickLength + Gap + Lettering.Body + Lettering.Large;
        foreach (var (k, line) in (LabelsX ? XTitle : []).Index())
            canvas.Text(line, Width / 2, first + (k * Lettering.Large * Lettering.Leading), Lettering.Large, SKTextAlign.Center);
    }

    private void DrawY(SKCanvas canvas)
    {
        foreach (var tick in YTicks)
        {
            var at = OnFrame(0, tick.Fraction);
            Pen.Rule.Draw(canvas, at, at - new SKPoint(tick.Length, 0));
            if (LabelsY)
                canvas.Text(tick.Label, -TickLength - Gap, at.Y, Lettering.Body, SKTextAlign.Right);
        }
        foreach (var (k, line) in Enumerable.Reverse(LabelsY ? YTitle : []).Index())
        {
            float middle = -LabelWidth - ((1 + (k * Lettering.Leading)) * Lettering.Large);
            if (Lettering.IsSymbol(y.Title))
                canvas.Text(line, middle - 1, Height / 2, Lettering.Large, SKTextAlign.Center);
            else
                canvas.UprightText(line, middle, Height / 2, Lettering.Large);
        }
    }
}
