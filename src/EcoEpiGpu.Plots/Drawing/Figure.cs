using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Drawing;

/// <summary>What a figure holds: rows of panels, a title, a legend and notes. <see cref="Sheet"/> lays them out.</summary>
/// <param name="options">How it is set.</param>
/// <param name="model">Null if the table that is drawn has none.</param>
/// <param name="title">In place of the model's description.</param>
internal sealed class Figure(FigureOptions options, Model? model, string? title = null)
{
    /// <summary>A panel for each of more states than this does not fit a page.</summary>
    private const int MostStates = 8;

    /// <summary>Along a side, at any resolution. It bounds the memory.</summary>
    private const int MostPixels = 2048;

    public FigureOptions Options => options;

    public string Title => options.Title is { } given ? Markup.Title(given) : title ?? model?.Description ?? model?.Name ?? "";

    public Labels Labels { get; } = new(model, options.Labels);

    /// <summary>The column that its colour bar shows, if any.</summary>
    public string? Colored { get; set; }

    public Legend Legend { get; } = new();

    /// <summary>Sentences in small print: what a reader must know of how the figure was made.</summary>
    public List<string> Notes { get; } = [];

    public PanelRows Rows { get; } = new();

    public IEnumerable<Panel> Panels => Rows.Panels;

    /// <summary>The drawing is made for text of the usual size, and then magnified by this.</summary>
    public float Magnification => (float)options.FontSize / Lettering.Body;

    /// <summary>The width that was asked for, before magnification.</summary>
    public float? Width => InPoints(options.Width);

    /// <summary>The height, likewise.</summary>
    public float? Height => InPoints(options.Height);

    /// <summary>The most pixels along a side that is usually that long, and that may be stretched to the whole figure's size.</summary>
    public int Pixels(float side)
    {
        double asked = Math.Max(options.Width ?? 0, options.Height ?? 0) * FigureFile.PointsPerMillimetre;
        return (int)Math.Min(MostPixels, side * Math.Max(1, asked / Panel.FullSize) * options.Dpi / FigureFile.PointsPerInch);
    }

    public void AddRow(params IEnumerable<Panel> panels) => Rows.Add([.. panels]);

    /// <summary>How many panels go side by side, if each needs that much room with its labels.</summary>
    public int Across(int wanted, float room) => Width is { } width ? Math.Clamp((int)(width / room), 1, wanted) : wanted;

    /// <summary>The states that get a panel. A note says so if some are left out unasked.</summary>
    public int[] ShownStates(IReadOnlyList<string> states)
    {
        if (options.States is { } chosen)
            return IndicesOf(chosen, states);
        if (states.Count > MostStates)
            Notes.Add(
                $"The first {MostStates} of {states.Count} {(states.Count > model?.States.Count ? "states and outputs" : "states")}.");
        return [.. Enumerable.Range(0, Math.Min(states.Count, MostStates))];
    }

    /// <exception cref="InputException">There is none, or one is not a state.</exception>
    public static int[] IndicesOf(IReadOnlyList<string> chosen, IReadOnlyList<string> states) =>
        chosen.Count == 0 ? throw new InputException("choose at least one state to draw.")
        : chosen.Except(states).FirstOrDefault() is { } stray
            ? throw new InputException($"cannot draw '{stray}': it is not a state.{Spelling.Hint(stray, states)}")
            : [.. chosen.Distinct().Select(name => states.ToList().IndexOf(name))];

    private float? InPoints(double? millimetres) => (float?)millimetres * FigureFile.PointsPerMillimetre / Magnification;
}
