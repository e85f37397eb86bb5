namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>How the coexistence equilibrium, the one with every species, stands in a cell. Each level includes those below it.</summary>
internal enum StabilityRegion : byte
{
    Infeasible,
    Feasible,
    LocallyStable,

    /// <summary>Locally stable, and no start is known to go elsewhere; but some are undecided.</summary>
    Undecided,

    /// <summary>Every start reaches it. That is evidence, not proof.</summary>
    GloballyStable,
}

/// <summary>What a cell holds.</summary>
/// <param name="Region">Of its best coexistence equilibrium.</param>
/// <param name="Equilibria">How many coexistence equilibria it has.</param>
/// <param name="HasRival">Whether every start reaches coexistence although another equilibrium is stable too.</param>
internal readonly record struct CellStability(StabilityRegion Region, byte Equilibria, bool HasRival);

/// <summary>The three regions that are measured.</summary>
internal static class Regions
{
    public static IReadOnlyList<StabilityRegion> All { get; } =
        [StabilityRegion.Feasible, StabilityRegion.LocallyStable, StabilityRegion.GloballyStable];

    /// <summary>As it is spelled in JSON and Parquet.</summary>
    public static string Key(this StabilityRegion region) => region.Words().Replace(' ', '_');

    public static string Words(this StabilityRegion region) =>
        region switch { StabilityRegion.Feasible => "feasible", StabilityRegion.LocallyStable => "locally stable", _ => "globally stable" };
}
