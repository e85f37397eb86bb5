using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Loosens the tolerance while returns are far apart: tolerance = drift/1000, between the one asked for and the loosest. So small a share
/// of a turn's own move cannot sway where the turns go. Beside any cycle, stable or not, the drifts are small and the tolerance is tight.
/// </summary>
internal sealed class ApproachTolerance(Slots slots, Orbit orbit)
{
    private const double Share = 1e-3;

    /// <summary>The share of the drift that is expected after a skip to a limit.</summary>
    private const double AfterSkip = 0.02;

    private readonly Expr asked = slots.Add("tolerance asked");

    public Expr Loosest { get; } = slots.Add("loosest tolerance");

    public Expr IsTight => orbit.Tolerance <= asked;

    public void Begin(Phase phase) => phase[asked] = orbit.Tolerance;

    public void Tighten(Phase phase, Expr when) => phase.When(when, orbit.Tolerance, asked);

    /// <summary>After a turn with that largest drift.</summary>
    public void Choose(Phase phase, Expr drift, Expr skipsToLimit) =>
        phase[orbit.Tolerance] = Max(Min(Loosest, Share * Select(skipsToLimit, AfterSkip, 1) * drift), asked);
}
