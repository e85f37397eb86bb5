using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>A figure laid out at the size that was asked for, or else at the size that it needs. Lengths are in points.</summary>
internal sealed class Sheet
{
    private const float Border = 4, Gap = 6;

    /// <summary>Below this, about 140 mm, a legend at the side would take too much from the panels.</summary>
    private const float Narrow = 400;

    /// <summary>A legend at the side or in a corner takes at most this share of the width.</summary>
    private const float SideShare = 0.33f, CornerShare = 0.6f;

    /// <summary>A panel with a shorter side than this has no room for two numbers on an axis.</summary>
    private const float LeastPanel = 24;

    private readonly Figure figure;
    private readonly LegendPlace place;
    private readonly LegendLayout legend;
    private readonly float width;
    private readonly List<string> title, notes;

    public Sheet(Figure figure)
    {
        this.figure = figure;
        var (options, rows) = (figure.Options, figure.Rows);
        foreach (var (name, (from, to)) in options.Limits)
            Limit(name, from, to);
        Letter(options.Letters);
        Relabel("xlabel", options.XLabel, panel => panel.X);
        Relabel("ylabel", options.YLabel, panel => panel.Y);
        place = options.Legend ?? (figure.Width < Narrow ? LegendPlace.Below : LegendPlace.Right);
        float beside = place == LegendPlace.Right && Column(SideShare * figure.Width).Size.Width is > 0 and var side ? Gap + side : 0;
        width = figure.Width ?? (MathF.Ceiling(rows.Width + beside + (2 * Border)) / figure.Magnification);
        rows.FitWidth(width - beside - (2 * Border));

        title = Lettering.WrapEvenly(figure.Title, Lettering.Large, TextWidth);
        notes = Lettering.Wrap(options.Notes ? string.Join(' ', figure.Notes) : "", Lettering.Small, TextWidth);
        legend = place switch
        {
            LegendPlace.None => new([], default),
            LegendPlace.Below => figure.Legend.InRows(TextWidth),
            LegendPlace.Right => Column(SideShare * figure.Width),
            _ => Column(CornerShare * Main.Width),
        };
        if (figure.Height is { } height)
        {
            rows.FitHeight(height - PanelsTop - BelowPanels);
            rows.FitWidth(width - beside - (2 * Border), keepHeights: true);
        }
        RequireRoom();
    }

    /// <summary>On paper.</summary>
    public SKSize Size => new(figure.Magnification * width, figure.Magnification * Height);

    private float Height => figure.Height ?? MathF.Ceiling(NotesTop + NotesHeight + Border);

    // The strip above an orbit diagram is no place for a legend.
    private Panel Main => figure.Panels.FirstOrDefault(panel => panel.Y != Scale.Unmarked) ?? figure.Panels.First();

    private float TextLeft => width < Narrow ? Border : Border + figure.Rows.FrameOf(figure.Panels.First()).Left;

    private float TextWidth => width - TextLeft - Border;

    private float PanelsTop => Border + (title.Count * Lettering.Large * Lettering.Leading) + (title.Count > 0 ? 2 : 0);

    private float NotesHeight => notes.Count * Lettering.Small * Lettering.Leading;

    private float BelowPanels => (place == LegendPlace.Below ? (Gap / 2) + legend.Size.Height : 0) + NotesHeight + Border;

    private float NotesTop => Math.Max(PanelsTop + figure.Rows.Height, LegendCorner.Y + legend.Size.Height);

    private SKPoint LegendCorner => place switch
    {
        LegendPlace.Right => new(width - Border - legend.Size.Width, FrameOf(figure.Panels.First()).Top),
        LegendPlace.Below or LegendPlace.None => new(TextLeft, PanelsTop + figure.Rows.Height + (Gap / 2)),
        _ => new(
            place is LegendPlace.UpperLeft or LegendPlace.LowerLeft ? Inside.Left : Inside.Right - legend.Size.Width,
            place is LegendPlace.UpperLeft or LegendPlace.UpperRight ? Inside.Top : Inside.Bottom - legend.Size.Height),
    };

    private SKRect Inside => SKRect.Inflate(FrameOf(Main), -Gap, -Gap);

    private bool IsLegendInside => place is not (LegendPlace.Right or LegendPlace.Below or LegendPlace.None) && legend.Size.Width > 0;

    /// <summary>Where a panel's frame is, from the top left corner and before magnification.</summary>
    public SKRect FrameOf(Panel panel)
    {
        var frame = figure.Rows.FrameOf(panel);
        frame.Offset(Border, PanelsTop);
        return frame;
    }

    /// <summary>Writes the format that the path's extension names, signed by <paramref name="command"/>.</summary>
    public void Save(string path, string command) => FigureFile.Write(path, command, Size, figure.Options.Dpi, canvas =>
    {
        canvas.Fill(SKRect.Create(Size.Width + 1, Size.Height + 1), SKColors.White);
        canvas.Scale(figure.Magnification);
        Paragraph(canvas, title, Border, Lettering.Large, Palette.Ink);
        foreach (var panel in figure.Panels)
            canvas.DrawAt(FrameOf(panel).Location, panel.Draw);
        if (IsLegendInside)
        {
            var ground = SKRect.Inflate(SKRect.Create(LegendCorner, legend.Size), Gap / 2, Gap / 2);
            canvas.Fill(ground, SKColors.White);
            new Pen(Palette.Faint, 0.3f).Draw(canvas, ground);
        }
        canvas.DrawAt(LegendCorner, legend.Draw);
        Paragraph(canvas, notes, NotesTop, Lettering.Small, Palette.Faint);
    });

    private LegendLayout Column(float? most) => figure.Legend.InColumn(most, isInside: place != LegendPlace.Right);

    // A colour bar has taken its limits already.
    private void Limit(string name, double from, double to)
    {
        string[] titles = [.. figure.Labels.TitlesOf(name)];
        Scale[] scales =
            [.. figure.Panels.SelectMany(panel => new[] { panel.X, panel.Y }).Where(scale => titles.Contains(scale.Title)).Distinct()];
        if (scales.Length == 0 && figure.Colored != name)
            throw new InputException($"cannot limit '{name}': no side of a panel, and no colour bar, shows it.");
        if (!Array.TrueForAll(scales, scale => scale.Limit(from, to)))
            throw new InputException($"cannot limit '{name}' so: a log scale needs limits above 0, and a list of values takes none.");
    }

    // The strip above an orbit diagram belongs to the panel below it.
    private void Letter(char? first)
    {
        if (first is not { } letter)
            return;
        foreach (var panel in figure.Panels.Where(panel => panel.Y != Scale.Unmarked || !panel.Framed || panel.LabelsX))
            panel.Letter = char.IsAsciiLetter(letter) ? $"({letter++})" : throw new InputException("the panels' letters would run past z.");
    }

    private void Relabel(string option, string? label, Func<Panel, Scale> side)
    {
        if (label is null)
            return;
        Scale[] scales = [.. figure.Panels.Select(side).Where(scale => scale.Title.Length > 0)];
        if (scales.DistinctBy(scale => scale.Title).Count() != 1)
            throw new InputException($"`{option}` needs a figure whose panels have one label on that side. Give `label` for each name.");
        Array.ForEach(scales, scale => scale.Title = Labels.Parse(label));
    }

    private void RequireRoom()
    {
        if (figure.Panels.Any(panel => panel.Width < LeastPanel || (panel.Y != Scale.Unmarked && panel.Height < LeastPanel))
            || NotesTop + NotesHeight > Height)
        {
            throw new InputException(
                $"the figure does not fit that size with text of {Numbers.Exact(figure.Options.FontSize)} points. "
                + "Make it larger, lower `font-size`, or move the legend.");
        }
        if (IsLegendInside && (legend.Size.Width > Inside.Width || legend.Size.Height > Inside.Height))
            throw new InputException("the legend does not fit inside the panel. Set `legend` to below.");
    }

    private void Paragraph(SKCanvas canvas, List<string> lines, float top, float size, SKColor color)
    {
        foreach (var (k, line) in lines.Index())
            canvas.Text(line, TextLeft, top + ((k + 0.5f) * size * Lettering.Leading), size, color: color);
    }
}
