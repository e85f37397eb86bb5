using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A periodic orbit.</summary>
/// <param name="Section">Where it is cut.</param>
/// <param name="Start">Its point on the section, in the engine's coordinates. For a map, any of its points, in the model's.</param>
/// <param name="Point">The value of each axis.</param>
/// <param name="Period">The time of one turn.</param>
/// <param name="Min">Each state's lowest value.</param>
/// <param name="Max">Each state's highest value.</param>
/// <param name="Amplitude">The widest range of a state: in e-folds for a species, else against its size.</param>
/// <param name="Multipliers">The Floquet multipliers within the face, largest first, with the trivial ones set to 0.</param>
/// <param name="InvasionRates">For each of the face's absent species, its mean growth rate while rare.</param>
internal sealed record Cycle(
    Section Section, double[] Start, double[] Point, double Period, double[] Min, double[] Max, double Amplitude, Complex[] Multipliers,
    double[] InvasionRates)
{
    /// <summary>The states themselves at <see cref="Start"/>.</summary>
    public required double[] State { get; init; }

    public Face Face => Section.Face;

    /// <summary>How many directions within the face lead away from it.</summary>
    public int Unstable => Multipliers.Count(multiplier => multiplier.Magnitude > 1 + Noise);

    public bool IsStable => Unstable == 0 && !Enumerable.Range(0, InvasionRates.Length).Any(IsInvadedBy);

    private double Noise => LossOfStability.Of(Face).CycleNoise;

    /// <summary>Whether the face's k-th absent species grows.</summary>
    public bool IsInvadedBy(int k) => InvasionRates[k] * Period > Noise;
}
