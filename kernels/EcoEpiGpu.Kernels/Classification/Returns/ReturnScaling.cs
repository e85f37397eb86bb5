using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>Measures a return without units: a species by its logarithm, any other state against its size on the return.</summary>
internal sealed class ReturnScaling(Orbit orbit, Statistics statistics)
{
    /// <summary>A species below its trace level to this power is waiting there, give or take rounding.</summary>
    private const double NearTrace = 0.8;

    /// <summary>The number in which returns are compared, from a coordinate.</summary>
    public Expr Of(int i, Expr y) => IsAbsorbing(i) ? Log(Max(y, orbit.Trace)) : y;

    /// <summary>The inverse of <see cref="Of"/>.</summary>
    public Expr Coordinate(int i, Expr scaled) => IsAbsorbing(i) ? Select(orbit.IsAbsent(i), 0, Exp(scaled)) : scaled;

    /// <summary>The change in the scaling that counts as large.</summary>
    public Expr Unit(int i) => orbit.Field.IsSpecies(i)
        ? 1
        : Max(Max(-statistics.Low[i], statistics.High[i]), Thresholds.FreeFloor * orbit.TypicalSize(i));

    /// <summary>The allowance for a return that lies in a trough.</summary>
    public Expr Slack(int i) => orbit.Field.Kinds[i] == StateKind.Logarithmic ? ErrorNorm.Slack(orbit.Y[i], statistics.High[i]) : 1;

    public Expr Amplitude(int i) => (statistics.High[i] - statistics.Low[i]) / (IsAbsorbing(i) ? statistics.High[i] : Unit(i));

    /// <summary>How many e-folds a species stayed below its peak.</summary>
    public Expr Depth(int i) => Of(i, orbit.Peak[i]) - Of(i, statistics.High[i]);

    /// <summary>
    /// Whether a species was at zero, or waiting at its trace level, throughout the return or a segment with those highs.
    /// </summary>
    public Expr IsGone(int i, Expr[]? high = null) => IsAbsorbing(i) ? (high ?? statistics.High)[i] <= Math.Pow(orbit.Trace, NearTrace)
        : orbit.IsAbsent(i) & !orbit.Field.WasRefilled((high ?? statistics.High)[i]);

    /// <summary>
    /// The amplitude, but that of a state which is no species is measured against its peak, so that it can shrink to nothing.
    /// </summary>
    public Expr AmplitudeAgainstPeak(int i) =>
        orbit.Field.IsSpecies(i) ? Amplitude(i) : (statistics.High[i] - statistics.Low[i]) / orbit.TypicalSize(i);

    private bool IsAbsorbing(int i) => orbit.Field.Kinds[i] == StateKind.Absorbing;
}
