using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Returns;

/// <summary>The return that has just ended: one step of the Poincaré map, or of the stroboscopic map if there is no section.</summary>
internal sealed class PoincareReturn
{
    private readonly Orbit orbit;

    public PoincareReturn(Orbit orbit, Statistics statistics, Section? section, Expr count)
    {
        (this.orbit, Count) = (orbit, count);
        int n = orbit.Size;
        Scaling = new ReturnScaling(orbit, statistics);
        Ahead = section?.TimeToGo ?? 0;
        Point = Vector(n, i => Scaling.Of(i, orbit.Y[i] + (Ahead * orbit.Slope[i])));

        // A displaced orbit reaches the section at another time, which takes out the part along the flow.
        AlongFlow = section is null ? 0 : section.Along(orbit.Y[n..]) / section.Along(orbit.Slope);
        var across = Vector(n, i => (orbit.Y[n + i] - (AlongFlow * orbit.Slope[i])) / orbit.TypicalSize(i));
        TangentSize = Largest(across.Select(Abs)) + orbit.Trace;
        Tangent = Vector(n, i => across[i] / TangentSize);
        Expr[] integral = [.. statistics.Integral.Zip(statistics.Integrand, (sum, value) => sum + (Ahead * value))];
        Segment = new Segment(statistics.Elapsed + Ahead, (Math.Log(2) * orbit.Doublings) + Log(TangentSize), integral,
            statistics.Low, statistics.High);
    }

    public ReturnScaling Scaling { get; }

    /// <summary>The returns that it stands for: 1, or those of a <see cref="Stretch"/> that it ends.</summary>
    public Expr Count { get; }

    /// <summary>The time from the present state to the end of the return.</summary>
    public Expr Ahead { get; }

    /// <summary>Where it ended, in the scaling.</summary>
    public Expr[] Point { get; }

    /// <summary>Across the flow, in each state's typical size, and of size 1.</summary>
    public Expr[] Tangent { get; }

    /// <summary>The multiple of the flow that was taken out of it, and the size of what was left.</summary>
    public Expr AlongFlow { get; }

    public Expr TangentSize { get; }

    public Segment Segment { get; }

    /// <summary>How each state has changed since a point in the scaling.</summary>
    public Expr[] Since(Expr[] point) => Vector(orbit.Size, i => (Point[i] - point[i]) / Scaling.Unit(i));

    /// <summary>How many e-folds below its peak a species is at that coordinate. 0 for any other state.</summary>
    public Expr Depth(int i, Expr y) => orbit.Field.IsSpecies(i) ? Scaling.Of(i, orbit.Peak[i]) - Scaling.Of(i, y) : 0;

    public Expr IsGone(int i, Expr[] high) => Scaling.IsGone(i, high);

    /// <summary>Whether a species is gone over a segment with those highs, or is scarce and has fallen by that change.</summary>
    public Expr Fades(int i, Expr change, Expr[] high) =>
        IsGone(i, high) | (((Depth(i, high[i]) > Thresholds.ScarceDepth) | IsEmptyClass(i)) & (change < 0));

    public Expr IsEmptyClass(int i) => orbit.Field.IsEmptyClass(i, Depth(i, orbit.Y[i]));

    /// <summary>A state's range over a segment, relative to its size.</summary>
    public Expr Amplitude(int i, Segment over) =>
        (over.High[i] - over.Low[i]) / (orbit.Field.Kinds[i] == StateKind.Absorbing ? over.High[i] + orbit.Trace : Scaling.Unit(i));

    /// <summary>The largest of some changes, allowing for the lower accuracy in a trough.</summary>
    public Expr Largeness(Expr[] changes, Expr[] leftOut, Expr[] high) => Largest(Vector(orbit.Size, i => Select(
        leftOut[i], 0, Abs(changes[i]) / (orbit.Field.Kinds[i] == StateKind.Logarithmic ? ErrorNorm.Slack(orbit.Y[i], high[i]) : 1))));
}
