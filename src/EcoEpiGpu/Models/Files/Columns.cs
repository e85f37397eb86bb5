namespace EcoEpiGpu.Models.Files;

/// <summary>The names that a map keeps for its own columns, and that a model may therefore not use. The list is closed.</summary>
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

    /// <summary>Not kept: a model's own name takes precedence.</summary>
    public const string R0 = "R0";

    public static string Mean(string state) => $"{state}_mean";

    public static string Min(string state) => $"{state}_min";

    public static string Max(string state) => $"{state}_max";

    /// <summary>Not kept either.</summary>
    public static string Deviation(string state) => $"{state}_sd";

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
}
