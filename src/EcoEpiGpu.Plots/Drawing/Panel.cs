using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>A framed plot: two scales, and layers drawn in the order they were added. Lengths are in points.</summary>
internal sealed class Panel(Scale x, Scale y)
{
    /// <summary>The side of a panel that stands alone. With its legend it spans two columns of a journal.</summary>
    public const float FullSize = 260;

    private const float TickLength = 3;
    private const float Gap = 2.5f;

    private readonly List<Action<SKCanvas>> layers = [];

    public Scale X => x;

    public Scale Y => y;

    public string? Title { get; set; }

    public float Width { get; init; } = FullSize;

    public float Height { get; init; } = FullSize;

    /// <summary>False where the panel below has the same scale across, and labels it.</summary>
    public bool LabelsX { get; init; } = true;

    /// <summary>False where the panel to the left has the same scale upwards, and labels it.</summary>
    public bool LabelsY { get; init; } = true;

    /// <summary>False for a drawing that brings its own axes.</summary>
    public bool Framed { get; init; } = true;

    /// <summary>The room that labels take on each side of the frame.</summary>
    public (float Left, float Top, float Right, float Bottom) Margins => (
        Framed && LabelsY ? LabelWidth + (2 * Lettering.Large) : TickLength + Lettering.Body,
        Title is null ? 3 : 2 * Lettering.Body,
        Math.Max(6, Framed && LabelsX ? XTicks.Select(Overhang).DefaultIfEmpty().Max() : 0),
        Framed && LabelsX ? TickLength + Gap + Lettering.Body + (1.8f * Lettering.Large) : TickLength + 1);

    private Tick[] XTicks => field ??= x.Ticks(Width, across: true);

    private Tick[] YTicks => field ??= y.Ticks(Height, across: false);

    private float LabelWidth =>
        TickLength + Gap + YTicks.Select(tick => Lettering.Width(tick.Label, Lettering.Body)).DefaultIfEmpty().Max();

    /// <summary>Where a pair of values lies, from the frame's top left corner.</summary>
    public SKPoint At(double across, double up) => AtFraction(x.Fraction(across), y.Fraction(up));

    public SKPoint AtFraction(double across, double up) => new((float)(across * Width), (float)((1 - up) * Height));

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
        if (Title is not null)
            canvas.Text(Title, Width / 2, -Lettering.Body, Lettering.Body, SKTextAlign.Center);
        if (!Framed)
            return;
        Pen.Rule.Draw(canvas, frame);
        DrawX(canvas);
        DrawY(canvas);
    }

    private static float Length(Tick tick) => tick.Label.Length > 0 ? TickLength : TickLength / 2;

    private float Overhang(Tick tick) => (Lettering.Width(tick.Label, Lettering.Body) / 2) - (float)((1 - tick.Fraction) * Width);

    private void DrawX(SKCanvas canvas)
    {
        foreach (var tick in XTicks)
        {
            var at = AtFraction(tick.Fraction, 0);
            Pen.Rule.Draw(canvas, at, at + new SKPoint(0, Length(tick)));
            if (LabelsX)
                canvas.Text(tick.Label, at.X, Height + TickLength + Gap + (Lettering.Body / 2), Lettering.Body, SKTextAlign.Center);
        }
        if (LabelsX)
            canvas.Text(x.Title, Width / 2, Height + Margins.Bottom - (0.8f * Lettering.Large), Lettering.Large, SKTextAlign.Center);
    }

    private void DrawY(SKCanvas canvas)
    {
        foreach (var tick in YTicks)
        {
            var at = AtFraction(0, tick.Fraction);
            Pen.Rule.Draw(canvas, at, at - new SKPoint(Length(tick), 0));
            if (LabelsY)
                canvas.Text(tick.Label, -TickLength - Gap, at.Y, Lettering.Body, SKTextAlign.Right);
        }
        // A symbol such as λ or α₁ reads best level; words run up the side.
        if (LabelsY && y.Title.Length <= 2)
            canvas.Text(y.Title, -LabelWidth - Lettering.Large - 1, Height / 2, Lettering.Large, SKTextAlign.Center);
        else if (LabelsY)
            canvas.UprightText(y.Title, -LabelWidth - Lettering.Large, Height / 2, Lettering.Large);
    }
}
