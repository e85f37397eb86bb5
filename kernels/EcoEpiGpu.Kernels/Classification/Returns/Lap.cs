using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>The lap that has just ended: one step of the Poincaré map, or of the stroboscopic map if there is no section.</summary>
internal sealed class Lap
{
    private readonly Orbit orbit;

    public Lap(Orbit orbit, Tally tally, Section? section)
    {
        this.orbit = orbit;
        int n = orbit.Size;
        Gauge = new LapGauge(orbit, tally);
        IsForced = section is null;
        Ahead = section?.TimeToGo ?? 0;
        Point = Vector(n, i => Gauge.Of(i, orbit.Y[i] + (Ahead * orbit.Slope[i])));

        // A displaced orbit reaches the section at another time, which takes out the part along the flow.
        var delay = section is null ? 0 : section.Along(orbit.Y[n..]) / section.Along(orbit.Slope);
        var across = Vector(n, i => (orbit.Y[n + i] - (delay * orbit.Slope[i])) / orbit.Yardstick(i));
        var size = Largest(across.Select(Abs)) + orbit.Trace;
        Tangent = Vector(n, i => across[i] / size);
        Expr[] integral = [.. tally.Integral.Zip(tally.Integrand, (sum, value) => sum + (Ahead * value))];
        Stretch = new Stretch(tally.Elapsed + Ahead, (Math.Log(2) * orbit.Doublings) + Log(size), integral, tally.Low, tally.High);
    }

    public LapGauge Gauge { get; }

    public bool IsForced { get; }

    /// <summary>The time from the present state to the end of the lap.</summary>
    public Expr Ahead { get; }

    /// <summary>Where it ended, in the gauge.</summary>
    public Expr[] Point { get; }

    /// <summary>Across the flow, in each state's yardstick, and of size 1.</summary>
    public Expr[] Tangent { get; }

    public Stretch Stretch { get; }

    /// <summary>How each state has changed since a point in the gauge.</summary>
    public Expr[] Since(Expr[] point) => Vector(orbit.Size, i => (Point[i] - point[i]) / Gauge.Unit(i));

    /// <summary>How many e-folds below its peak a species is at that coordinate. 0 for any other state.</summary>
    public Expr Depth(int i, Expr y) => orbit.Field.IsSpecies(i) ? Gauge.Of(i, orbit.Peak[i]) - Gauge.Of(i, y) : 0;

    /// <summary>Whether a species was at zero, or waiting at its trace level, throughout a stretch with those highs.</summary>
    public Expr IsGone(int i, Expr[] high) =>
        orbit.Field.Kinds[i] == StateKind.Absorbing ? high[i] <= Math.Pow(orbit.Trace, 0.8) : orbit.IsAbsent(i);

    /// <summary>A state's range over a stretch, relative to its size.</summary>
    public Expr Swing(int i, Stretch over) =>
        (over.High[i] - over.Low[i]) / (orbit.Field.Kinds[i] == StateKind.Absorbing ? over.High[i] + orbit.Trace : Gauge.Unit(i));

    /// <summary>The largest of some changes, allowing for the lower accuracy in a trough.</summary>
    public Expr Largeness(Expr[] changes, Expr[] leftOut, Expr[] high) => Largest(Vector(orbit.Size, i => Select(
        leftOut[i], 0, Abs(changes[i]) / (orbit.Field.Kinds[i] == StateKind.Logarithmic ? ErrorNorm.Slack(orbit.Y[i], high[i]) : 1))));
}
