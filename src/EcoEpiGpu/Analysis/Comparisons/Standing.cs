namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>How the coexistence equilibrium, the one with every species, stands in a cell. Each level includes those below it.</summary>
internal enum Standing : byte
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
/// <param name="Standing">Of its best coexistence equilibrium.</param>
/// <param name="Equilibria">How many coexistence equilibria it has.</param>
/// <param name="HasRival">Whether every start reaches coexistence although another equilibrium is stable too.</param>
internal readonly record struct CellStanding(Standing Standing, byte Equilibria, bool HasRival);

/// <summary>The three regions that are measured.</summary>
internal static class Regions
{
    public static IReadOnlyList<Standing> All { get; } = [Standing.Feasible, Standing.LocallyStable, Standing.GloballyStable];

    /// <summary>As it is spelled in JSON and Parquet.</summary>
    public static string Key(this Standing region) => region.Words().Replace(' ', '_');

    public static string Words(this Standing region) =>
        region switch { Standing.Feasible => "feasible", Standing.LocallyStable => "locally stable", _ => "globally stable" };
}
