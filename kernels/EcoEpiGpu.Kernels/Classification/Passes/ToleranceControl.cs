using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>Loosens a long run's tolerance while it searches through chaos, and tightens it as a cycle closes.</summary>
/// <param name="slots">Of the program.</param>
/// <param name="orbit">The trajectory.</param>
/// <param name="loosest">For a trajectory that <see cref="HasParted"/>.</param>
/// <param name="isLastResort">Whether no finer test can take over.</param>
internal sealed class ToleranceControl(Slots slots, Orbit orbit, Expr loosest, bool isLastResort)
{
    /// <summary>
    /// Once the tangent has grown by this many e-folds, no tolerance could have kept to the true trajectory, and a looser one serves the
    /// search. Every verdict is still confirmed at the one asked for, or a tighter.
    /// </summary>
    private const double Parted = 16;

    /// <summary>
    /// The factor on the tolerance as a cycle closes. Beside a conserved total it is tight already, and half as many digits are added.
    /// </summary>
    private const double Closing = 0.01;

    private readonly Expr asked = slots.Add("tolerance asked"), parting = slots.Add("parting");

    public Expr HasParted => parting > Parted;

    public void Begin(Phase phase) => phase[asked] = orbit.Tolerance;

    /// <summary>After a return in which the tangent grew by so many e-folds, and with any cycle that far from closing.</summary>
    public void Choose(Phase phase, Expr growth, Expr gap, Expr isConfirming)
    {
        phase[parting] = Clamp(parting + growth, 0, 2 * Parted);
        var searches = (phase[parting] > Parted) & !isConfirming & !(gap < PeriodicOrbitTest.NearGap);
        var closing = Max((orbit.Field.HasNeutralDirection ? Math.Sqrt(Closing) : Closing) * asked, Thresholds.TightestTolerance);

        // Tightening moves the orbit by the looser tolerance's error. Were that to loosen it again, the two could take turns for ever.
        var staysTight = isLastResort ? orbit.Tolerance < asked : Expr.False;
        var closes = gap < Select(staysTight, PeriodicOrbitTest.NearGap, PeriodicOrbitTest.FinalGap);
        phase[orbit.Tolerance] = Select(closes, Min(closing, asked), Select(searches, loosest, asked));
    }
}
