using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots;

/// <summary>What a figure shows, and how it is set. The defaults suit any figure.</summary>
public sealed record FigureOptions
{
    /// <summary>What journals ask for.</summary>
    internal const int PrintDpi = 300;

    /// <summary>A numeric column to show in place of the regimes, such as <c>period</c>, <c>S_mean</c> or an output.</summary>
    public string? Color { get; init; }

    /// <summary>Whether values go on a logarithmic scale. Null chooses by their spread.</summary>
    public bool? Logarithmic { get; init; }

    /// <summary>Axes to hold at their points nearest to these values. Several values of one axis give a panel each.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Slices { get; init; } = new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>Columns to outline: R0 where it is above 1, others where not 0. Null takes R0 and each condition.</summary>
    public IReadOnlyList<string>? Outlines { get; init; }

    /// <summary>
    /// What the 3-D view of a map with three axes shows: a regime, one with its survivors as in <c>equilibrium:S+I</c>,
    /// <c>multistable</c>, a column where it is not 0, or <c>none</c>. Null chooses one. For a comparison it is one of its regions,
    /// such as <c>proved</c>, and null draws no solid.
    /// </summary>
    public string? Region { get; init; }

    /// <summary>
    /// Whether a comparison shows the outlines of all its models in one panel: those of the <see cref="Region"/>, or not refuted.
    /// </summary>
    public bool Overlay { get; init; }

    /// <summary>The states that get a panel in an orbit diagram, a bifurcation diagram or a time series. Null takes the first 8.</summary>
    public IReadOnlyList<string>? States { get; init; }

    /// <summary>Whether an orbit diagram has the largest Lyapunov exponent under it. Null draws it if there is chaos.</summary>
    public bool? Lyapunov { get; init; }

    /// <summary>The two or three states of a trajectory's one phase portrait. Empty draws none, and null the usual ones.</summary>
    public IReadOnlyList<string>? Portrait { get; init; }

    /// <summary>Whether a phase portrait in a plane shows the nullclines, and the equilibria with them.</summary>
    public bool Nullclines { get; init; }

    /// <summary>Whether a phase portrait shows the equilibria.</summary>
    public bool Equilibria { get; init; }

    /// <summary>Whether the time series share one panel.</summary>
    public bool Together { get; init; }

    /// <summary>Whether trajectories are drawn as their quantiles. Null does so for noisy paths, and for many cells.</summary>
    public bool? Envelope { get; init; }

    /// <summary>A column of a map, or of a branch table, that goes across in place of the axis, such as <c>R0</c>.</summary>
    public string? Across { get; init; }

    /// <summary>The columns that are drawn against it, or against a map's one axis, each in a panel. Null takes the states.</summary>
    public IReadOnlyList<string>? Up { get; init; }

    /// <summary>For some columns of a map, the levels at which to draw their contours.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>> Contours { get; init; } = new Dictionary<string, IReadOnlyList<double>>();

    /// <summary>For an axis, a state, a column or <c>t</c>, the ends of its side of a panel, or of its colour bar.</summary>
    public IReadOnlyDictionary<string, (double From, double To)> Limits { get; init; } = new Dictionary<string, (double, double)>();

    /// <summary>The letter of the first panel, such as <c>a</c> or <c>C</c>. The others follow it. Null gives them none.</summary>
    public char? Letters { get; init; }

    /// <summary>The text above the figure. Null takes the model's description, and empty leaves it out.</summary>
    public string? Title { get; init; }

    /// <summary>The resolution, in dots per inch.</summary>
    public int Dpi { get; init; } = PrintDpi;

    /// <summary>Of the whole figure, in millimetres. Null gives it the room that it needs.</summary>
    public double? Width { get; init; }

    /// <summary>Of the whole figure, in millimetres. Null follows from the width.</summary>
    public double? Height { get; init; }

    /// <summary>Of the numbers on the axes and of the legend, in points. Other text and the lines keep in proportion.</summary>
    public double FontSize { get; init; } = Lettering.Body;

    /// <summary>What to call an axis, a state, a column or <c>t</c>, as in <c>Transmission \beta_{H}</c>.</summary>
    public IReadOnlyDictionary<string, string> Labels { get; init; } = new Dictionary<string, string>();

    /// <summary>The label across, for a figure whose panels all have the same one.</summary>
    public string? XLabel { get; init; }

    /// <summary>The label upwards, for a figure whose panels all have the same one.</summary>
    public string? YLabel { get; init; }

    /// <summary>Where the legend goes. Null puts it to the right, or below a narrow figure.</summary>
    public LegendPlace? Legend { get; init; }

    /// <summary>Whether the small print under the figure is drawn.</summary>
    public bool Notes { get; init; } = true;

    /// <summary>Fails now, before any work, if a size or a label makes no sense.</summary>
    internal void RequireSensible()
    {
        static void Within(string what, double? value, double least, double most, string unit)
        {
            if (value is { } given && !(given >= least && given <= most))
                throw new InputException($"the {what} must be from {least} to {most} {unit}, not {Numbers.Exact(given)}.");
        }
        Within("resolution", Dpi, 50, 1200, "dots per inch");
        Within("width", Width, 30, 500, "mm");
        Within("height", Height, 20, 500, "mm");
        Within("font size", FontSize, 4, 36, "points");
        foreach (string label in Labels.Values.Append(XLabel ?? "").Append(YLabel ?? ""))
            Markup.Label(label);
        Markup.Title(Title ?? "");
        if (Letters is { } letter && !char.IsAsciiLetter(letter))
            throw new InputException($"`letters` takes the first panel's letter, such as a or A, not '{letter}'.");
        foreach (var (name, _) in Limits.Where(limit =>
            !(limit.Value.From < limit.Value.To && double.IsFinite(limit.Value.To - limit.Value.From))))
            throw new InputException($"the limits of '{name}' must be two numbers, the lower one first.");
    }

    /// <summary>Fails if an option for another kind of figure is set.</summary>
    /// <param name="figure">What this one is, as in "a trajectory".</param>
    /// <param name="suitable">The options that it has, by the names in messages.</param>
    internal void RequireSuits(string figure, params string[] suitable)
    {
        (string Name, bool IsSet)[] choices =
        [
            ("color", Color is not null), ("scale", Logarithmic is not null), ("slice", Slices.Count > 0),
            ("outline", Outlines is not null), ("region", Region is not null), ("states", States is not null),
            ("lyapunov", Lyapunov is not null), ("portrait", Portrait is not null), ("nullclines", Nullclines),
            ("equilibria", Equilibria), ("together", Together), ("overlay", Overlay), ("envelope", Envelope is not null),
            ("across", Across is not null), ("up", Up is not null), ("contour", Contours.Count > 0),
        ];
        if (choices.Where(choice => choice.IsSet).Select(choice => choice.Name).Except(suitable).FirstOrDefault() is { } stray)
            throw new InputException($"`{stray}` does not apply to {figure}.");
    }
}
