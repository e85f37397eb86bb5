using System.Numerics;

namespace EcoEpiGpu.Verdicts;

/// <summary>The numbers behind a verdict, beyond those that a map keeps.</summary>
internal sealed record Evidence
{
    /// <summary>At an equilibrium, leading first.</summary>
    public IReadOnlyList<Complex> Eigenvalues { get; init; } = [];

    /// <summary>The non-trivial Floquet multipliers of a cycle among its survivors, largest first.</summary>
    public IReadOnlyList<Complex> Multipliers { get; init; } = [];

    /// <summary>For each state, the long-run per-capita growth rate if it is a dying species, else NaN.</summary>
    public IReadOnlyList<double> InvasionRates { get; init; } = [];

    /// <summary>The standard error of a Lyapunov exponent.</summary>
    public double? RateError { get; init; }

    /// <summary>Under noise, the standard deviation of each state.</summary>
    public double[] Deviations { get; init; } = [];

    /// <summary>Under noise, the largest standard error of a state's mean, as a share of that state.</summary>
    public double? MeanError { get; init; }

    /// <summary>The factor by which each turn of a heteroclinic cycle outlasts the one before.</summary>
    public double? Slowing { get; init; }

    /// <summary>The state that is unbounded, and whether it is so below.</summary>
    public (int State, bool Falls)? Runaway { get; init; }

    /// <summary>A state on a cycle, or one at which no noise is left among the survivors.</summary>
    public IReadOnlyList<double> Point { get; init; } = [];

    /// <summary>Under forcing, a time at which the cycle is at that point.</summary>
    public double Date { get; init; }

    /// <summary>The point in the coordinates, which can hold a trough of any depth.</summary>
    public double[] Coordinates { get; init; } = [];

    public Interruption? Interruption { get; init; }
}
