using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>
/// Recognises a species that dies out on a cycle: it loses the same share on every return, and would at any lower density.
/// </summary>
internal sealed class DyingTest(Orbit orbit, ReturnScaling scaling)
{
    /// <summary>Besides being scarce, it must lose at least this many e-folds a return.</summary>
    private const double LeastLoss = 1e-3;

    /// <summary>The share by which its loss may differ from return to return, and from the loss at zero density.</summary>
    private const double Steadiness = 0.02;

    public Expr IsDying(int i, Expr drift, Expr driftBefore)
    {
        if (!orbit.Field.IsSpecies(i))
            return Expr.False;
        return scaling.IsGone(i) | ((scaling.Depth(i) > Thresholds.ScarceDepth) & LosesSteadily(drift, driftBefore, LeastLoss));
    }

    public static Expr LosesSteadily(Expr drift, Expr driftBefore, Expr leastLoss) =>
        (drift < -leastLoss) & (Abs(drift - driftBefore) < Steadiness * -drift * Min(-drift, 1));

    /// <summary>
    /// Whether the rates would be the same with the dying gone. A steady loss proves nothing if a refuge or a trickle of
    /// immigrants waits further down; and until the survivors no longer feel the dying, the cycle is not yet theirs.
    /// </summary>
    public static Expr SameWithoutThem(Orbit orbit, Expr[] dying, Expr[] drift, Expr period, double unfelt, Expr time)
    {
        bool IsLogarithmic(int i) => orbit.Field.Kinds[i] == StateKind.Logarithmic;
        Expr Gone(int i) => IsLogarithmic(i) ? orbit.Y[i] + (2 * orbit.Precision.NegligibleLog) : 0;

        // A trigger that fires on the attractor has done so in the later half of the steps.
        var rates = orbit.Field.MeanRates([.. orbit.Fired.Select(steps => Select(2 * steps > orbit.Steps, 1 / period, 0))]);
        Expr[] RatesAt(Expr[] y) => orbit.Field.Charted.At(rates, y, time);
        Expr[] without = Vector(orbit.Size, i => Select(dying[i], Gone(i), orbit.Y[i])), slope = RatesAt(without);
        Expr[] Values(Expr[] y) => Vector(orbit.Size, i => orbit.Field.ValueOf(i, y[i]));
        var meetsNoTrigger = orbit.Field.AreOnOneSide(Values(orbit.Y), Values(without), time);

        // The slopes are known already, where they are those rates.
        bool IsSlope(int i) => time == orbit.Time && i < orbit.Field.Present && rates[i] == orbit.Field.Charted.Rates[i];
        Expr[] now = [.. RatesAt(orbit.Y[..orbit.Size]).Select((rate, i) => IsSlope(i) ? orbit.Slope[i] : rate)];
        return !Any(dying) | (meetsNoTrigger & All(Vector(orbit.Size, i =>
        {
            var difference = Abs(slope[i] - now[i]) * period;
            var relief = orbit.Field.Relief(slope[i] - now[i]) * period;
            var staysDying = IsLogarithmic(i) ? relief <= Steadiness * Abs(drift[i]) : slope[i] <= 0;
            return (dying[i] & staysDying) | (!dying[i] & (difference <= unfelt * orbit.TypicalSize(i)));
        })));
    }
}
