using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>How the equilibrium in question stands in a cell. Each level includes those below it.</summary>
internal enum StabilityRegion : byte
{
    Infeasible,
    Feasible,
    LocallyStable,

    /// <summary>Locally stable, and no other attractor is known; but some starts are undecided.</summary>
    Undecided,

    /// <summary>No other attractor is known, and every start reaches it. That is evidence of global stability, not proof.</summary>
    NotRefuted,

    /// <summary>Globally stable, by a verified Lyapunov function.</summary>
    Proved,
}

/// <summary>What a cell holds.</summary>
/// <param name="Region">Of the best of its equilibria in question.</param>
/// <param name="Equilibria">How many of those it has.</param>
/// <param name="HasRival">Whether one is stable, and so is some other equilibrium.</param>
internal readonly record struct CellStability(StabilityRegion Region, byte Equilibria, bool HasRival);

/// <summary>The regions that are measured.</summary>
internal static class Regions
{
    private static readonly (StabilityRegion Region, string Key, string Words)[] Names =
    [
        (StabilityRegion.Feasible, "feasible", "feasible"),
        (StabilityRegion.LocallyStable, "locally_stable", "locally stable"),
        (StabilityRegion.NotRefuted, "globally_stable", "not refuted"),
        (StabilityRegion.Proved, "proved", "proved"),
    ];

    public static StabilityRegion[] All(bool withProofs = true) => [.. Names.Select(one => one.Region).SkipLast(withProofs ? 0 : 1)];

    /// <summary>As it is spelled in JSON and Parquet.</summary>
    public static string Key(this StabilityRegion region) => Names.Single(one => one.Region == region).Key;

    public static string Words(this StabilityRegion region) => Names.Single(one => one.Region == region).Words;

    /// <summary>By its key or its words, with any of hyphens, underscores and spaces. Null if there is no such region.</summary>
    public static StabilityRegion? Find(string text) => Names
        .Where(one => text.Replace('-', '_') == one.Key || text.Replace('-', ' ').Replace('_', ' ') == one.Words)
        .Select(one => (StabilityRegion?)one.Region).FirstOrDefault();

    /// <exception cref="InputException">It is not among them.</exception>
    public static StabilityRegion Parse(string text, StabilityRegion[] among) => Find(text) is { } region && among.Contains(region) ? region
        : throw new InputException($"'{text}' is not a region of this comparison.{Spelling.Hint(text, among.Select(Key))}");
}
