using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Why a branch of cycles ends, as it is spelled in reports. Users' scripts depend on these.</summary>
internal static class EndReasons
{
    public const string Hopf = BifurcationTypes.Hopf;
    public const string PeriodDoubling = BifurcationTypes.PeriodDoubling;
    public const string Homoclinic = "homoclinic";
    public const string Heteroclinic = "heteroclinic";

    /// <summary>The period grows without bound, but no saddle was found to account for it.</summary>
    public const string InfinitePeriod = BifurcationTypes.InfinitePeriod;
    public const string SpeciesVanishes = "species-vanishes";
    public const string LeftRange = "left-range";

    /// <summary>The method gave up. The cycles may well go on.</summary>
    public const string Lost = "lost";

    public static bool HasEndlessPeriod(string? reason) => reason is Homoclinic or Heteroclinic or InfinitePeriod;
}

/// <summary>One end of a branch of cycles.</summary>
/// <param name="Reason">One of <see cref="EndReasons"/>.</param>
/// <param name="Cycle">The last that was reached.</param>
/// <param name="Heading">Positive if the axis rises towards the end.</param>
internal sealed record BranchEnd(string Reason, Cycle Cycle, double Heading)
{
    /// <summary>The value of each axis: at the bifurcation that ends the branch if that was located, else at the last cycle.</summary>
    public double[] Point { get; init; } = Cycle.Point;

    /// <summary>Those on which the cycle ends.</summary>
    public Equilibrium[] Saddles { get; init; } = [];

    /// <summary>The species that fade out.</summary>
    public int[] Vanishing { get; init; } = [];
}

/// <summary>A branch of cycles in order along it, with its first end and its last. A closed branch has none.</summary>
internal sealed record CycleBranch(Cycle[] Cycles, BranchEnd[] Ends);

/// <summary>The cycles along one axis.</summary>
/// <param name="Branches">Each with its ends.</param>
/// <param name="Points">Where a stable one is lost.</param>
/// <param name="Strays">The simulated cycles that are on no branch.</param>
/// <param name="Warnings">What could not be followed.</param>
internal sealed record FollowedCycles(CycleBranch[] Branches, Bifurcation[] Points, SimulatedOrbit[] Strays, string[] Warnings);
