using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Attractors;

/// <summary>
/// Loosens the tolerance while returns are far apart: tolerance = drift/1000, between the one asked for and the loosest. So small a share
/// of a turn's own move cannot sway where the turns go. Beside any cycle, stable or not, the drifts are small and the tolerance is tight.
/// It pays with delays, whose cycles attract slowly. On the benchmarks' plain flows it saves nothing.
/// </summary>
internal sealed class LooseApproach(Slots slots, Orbit orbit, Expr loosest)
{
    /// <summary>Above this gap an orbit would soon slip off a section near its edge, and has no evidence yet to lose.</summary>
    public const double FarGap = 0.02;

    private const double Share = 1e-3;

    /// <summary>The share of the drift that is expected after a skip to a limit.</summary>
    private const double AfterSkip = 0.02;

    private readonly Expr asked = slots.Add("tolerance asked");

    public Expr IsTight => orbit.Tolerance <= asked;

    public void Begin(Phase phase) => phase[asked] = orbit.Tolerance;

    public void Tighten(Phase phase, Expr when) => phase.When(when, orbit.Tolerance, asked);

    /// <summary>After a turn with that largest drift.</summary>
    public void Choose(Phase phase, Expr drift, Expr skipsToLimit) =>
        phase[orbit.Tolerance] = Max(Min(loosest, Share * Select(skipsToLimit, AfterSkip, 1) * drift), asked);
}
