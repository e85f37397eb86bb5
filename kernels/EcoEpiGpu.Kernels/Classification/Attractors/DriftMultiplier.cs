using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// A cycle's leading multiplier μ with no tangent: near the cycle, each drift is μ times the one before. It is for a trajectory that no
/// later pass could take up. A cycle that contracts too fast for its drifts to show μ is left unmeasured.
/// </summary>
internal sealed class DriftMultiplier(Slots slots, Orbit orbit)
{
    /// <summary>The drifts to come may add up to this share of the amplitude. Beside a Hopf point, log μ is off by three times as much.</summary>
    private const double Nearness = 0.01;

    /// <summary>The share by which log μ may differ from turn to turn.</summary>
    private const double Agreement = 0.02;

    /// <summary>In tolerances: a shorter drift has too much of the integrator's error in it.</summary>
    private const double LeastDrift = 30;

    /// <summary>A skip takes out the leading mode. An exponent this many times the last is that of a faster one, which is then left.</summary>
    private const double FasterMode = 1.3;

    /// <summary>log μ, or 0 while it is not known.</summary>
    public Expr Exponent { get; } = slots.Add("drift exponent");

    /// <summary>Adds a turn of that amplitude. An orbit that is still far from its limit voids what was known.</summary>
    public void Add(Phase phase, Skip skip, Expr amplitude)
    {
        var (multiplier, exponent) = (skip.Multiplier, Log(skip.Multiplier));
        var isSure = (multiplier > 0) & (skip.Doubt < Agreement * multiplier * -exponent) & (skip.DriftLength > LeastDrift * orbit.Tolerance);
        var isNear = skip.DriftLength < Nearness * amplitude * (1 - multiplier);
        phase.When(isSure & isNear & (Equal(Exponent, 0) | (exponent > FasterMode * Exponent)), Exponent, exponent);
        phase.When(!(skip.DriftLength < Nearness * amplitude), Exponent, 0);
    }
}
