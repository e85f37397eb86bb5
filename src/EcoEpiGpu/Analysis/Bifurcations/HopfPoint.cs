using System.Numerics;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The oscillation that is born at a Hopf point, or at its counterpart in a map, a Neimark-Sacker point.</summary>
/// <param name="Frequency">In radians per unit of time, or per generation.</param>
/// <param name="Coefficient">The first Lyapunov coefficient.</param>
/// <param name="Criticality">
/// "supercritical", "subcritical", or "degenerate" if the coefficient is zero. Null at a strong resonance, where it does not decide.
/// </param>
/// <param name="Mode">The eigenvector, over all states.</param>
internal sealed record HopfPoint(double Frequency, double Coefficient, string? Criticality, Complex[] Mode)
{
    public const string Degenerate = "degenerate";

    public bool IsDegenerate => Criticality == Degenerate;

    public double Period => 2 * Math.PI / Frequency;
}
