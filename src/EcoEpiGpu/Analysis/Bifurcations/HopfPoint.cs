using System.Numerics;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The oscillation that is born at a Hopf point.</summary>
/// <param name="Frequency">In radians per unit of time.</param>
/// <param name="Coefficient">The first Lyapunov coefficient.</param>
/// <param name="Criticality">"supercritical", "subcritical", or "degenerate" if the coefficient is zero.</param>
/// <param name="Mode">The eigenvector, over all states.</param>
internal sealed record HopfPoint(double Frequency, double Coefficient, string Criticality, Complex[] Mode)
{
    public const string Degenerate = "degenerate";

    public bool IsDegenerate => Criticality == Degenerate;

    public double Period => 2 * Math.PI / Frequency;
}
