namespace EcoEpiGpu.Maps;

/// <summary>The names of a map's columns. Users' scripts depend on them.</summary>
internal static class Columns
{
    public const string Cell = "cell";
    public const string Regime = "regime";
    public const string Survivors = "survivors";
    public const string Extinct = "extinct";
    public const string Period = "period";
    public const string Rate = "rate";
    public const string Attractor = "attractor";
    public const string Attractors = "attractors";
    public const string BasinFraction = "basin_fraction";
    public const string Time = "time";
    public const string Steps = "steps";
    public const string Reason = "reason";
    public const string Computed = "computed";
    public const string Start = "start";

    public static string Mean(string state) => $"{state}_mean";

    public static string Min(string state) => $"{state}_min";

    public static string Max(string state) => $"{state}_max";

    public static string Final(string state) => $"{state}_final";

    /// <summary>What an output may be computed from: every mean, then every minimum, every maximum, the period and the rate.</summary>
    public static IEnumerable<string> Measures(IEnumerable<string> states) =>
        [.. states.Select(Mean), .. states.Select(Min), .. states.Select(Max), Period, Rate];

    /// <summary>Every name that some map of a model with these states uses for itself.</summary>
    public static IEnumerable<string> Reserved(IEnumerable<string> states) =>
    [
        Cell, Regime, Survivors, Extinct, Attractor, Attractors, BasinFraction, Time, Steps, Reason, Computed, Start,
        .. Measures(states), .. states.Select(Final),
    ];

    /// <summary>The column of a counter's gain per unit time.</summary>
    public static string Gain(Model model, int state) => Free($"{model.States[state]}_gain", model);

    /// <summary>Null for a model in which no species is presumed.</summary>
    public static string? Presumption(Model model) => model.Structure.Doubtful.Length > 0 ? Free("presumption", model) : null;

    /// <summary>The column of each axis: its own name, with <c>_axis</c> added where that is taken.</summary>
    public static string[] OfAxes(Model model)
    {
        var taken = Reserved(model.States).Concat(model.File.Outputs.Names).ToHashSet();
        return [.. model.Axes.Select(axis =>
        {
            string name = axis.Name;
            while (!taken.Add(name))
                name += "_axis";
            return name;
        })];
    }

    // These names are not reserved, so an output or an axis that has one keeps it.
    private static string Free(string name, Model model) =>
        model.File.Outputs.Has(name) || model.File.Sweep.Has(name) ? Free($"{name}_", model) : name;
}
