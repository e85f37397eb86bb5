using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Screening;

/// <summary>Recognises a species that dies out on a cycle: it loses the same share on every lap, and would at any lower density.</summary>
internal sealed class DyingTest(Orbit orbit, LapGauge gauge)
{
    /// <summary>It must be this many e-folds below its peak, and lose at least <see cref="LeastLoss"/> a lap.</summary>
    private const double Depth = 14;
    private const double LeastLoss = 1e-3;

    /// <summary>The share by which its loss may differ from lap to lap, and from the loss at zero density.</summary>
    private const double Steadiness = 0.02;

    public Expr IsDying(int i, Expr drift, Expr driftBefore)
    {
        if (!orbit.Field.IsSpecies(i))
            return Expr.False;
        var steady = Abs(drift - driftBefore) < Steadiness * -drift * Min(-drift, 1);
        return gauge.IsGone(i) | ((gauge.Depth(i) > Depth) & (drift < -LeastLoss) & steady);
    }

    /// <summary>
    /// Whether the rates would be the same with the dying gone. A steady loss proves nothing if a refuge or a trickle of
    /// immigrants waits further down; and until the survivors no longer feel the dying, the cycle is not yet theirs.
    /// </summary>
    public Expr SameWithoutThem(Expr[] dying, Expr[] drift, Expr period, double unfelt)
    {
        bool IsLogarithmic(int i) => orbit.Field.Kinds[i] == StateKind.Logarithmic;
        Expr Gone(int i) => IsLogarithmic(i) ? orbit.Y[i] + (2 * orbit.Precision.NegligibleLog) : 0;
        var slope = orbit.System.RatesAt(Vector(orbit.Size, i => Select(dying[i], Gone(i), orbit.Y[i])), orbit.Time);
        return !Any(dying) | All(Vector(orbit.Size, i =>
        {
            var difference = Abs(slope[i] - orbit.Slope[i]) * period;
            var staysDying = IsLogarithmic(i) ? difference <= Steadiness * -drift[i] : slope[i] <= 0;
            return (dying[i] & staysDying) | (!dying[i] & (difference <= unfelt * orbit.Yardstick(i)));
        }));
    }
}
