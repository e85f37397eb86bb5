using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>Measures a lap without units: a species by its logarithm, any other state against its size on the lap.</summary>
internal sealed class LapGauge(Orbit orbit, Tally tally)
{
    /// <summary>The number in which returns are compared, from a coordinate.</summary>
    public Expr Of(int i, Expr y) => IsAbsorbing(i) ? Log(Max(y, orbit.Trace)) : y;

    /// <summary>The inverse of <see cref="Of"/>.</summary>
    public Expr Coordinate(int i, Expr gauged) => IsAbsorbing(i) ? Select(orbit.IsAbsent(i), 0, Exp(gauged)) : gauged;

    /// <summary>The change in the gauge that counts as large.</summary>
    public Expr Unit(int i) => orbit.Field.IsSpecies(i)
        ? 1
        : Max(Max(-tally.Low[i], tally.High[i]), Thresholds.FreeFloor * orbit.Yardstick(i));

    /// <summary>The allowance for a return that lies in a trough.</summary>
    public Expr Slack(int i) => orbit.Field.Kinds[i] == StateKind.Logarithmic ? ErrorNorm.Slack(orbit.Y[i], tally.High[i]) : 1;

    public Expr Swing(int i) => (tally.High[i] - tally.Low[i]) / (IsAbsorbing(i) ? tally.High[i] : Unit(i));

    /// <summary>How many e-folds a species stayed below its peak.</summary>
    public Expr Depth(int i) => Of(i, orbit.Peak[i]) - Of(i, tally.High[i]);

    /// <summary>Whether a species was at zero, or waiting at its trace level, throughout.</summary>
    public Expr IsGone(int i) => IsAbsorbing(i) ? tally.High[i] <= Math.Pow(orbit.Trace, 0.8) : orbit.IsAbsent(i);

    /// <summary>
    /// The swing, but that of a state which is no species is measured against its peak, so that it can shrink to nothing.
    /// </summary>
    public Expr Amplitude(int i) => orbit.Field.IsSpecies(i) ? Swing(i) : (tally.High[i] - tally.Low[i]) / orbit.Yardstick(i);

    private bool IsAbsorbing(int i) => orbit.Field.Kinds[i] == StateKind.Absorbing;
}
