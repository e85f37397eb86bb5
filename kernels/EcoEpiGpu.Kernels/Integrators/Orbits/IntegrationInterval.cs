using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>Where one coordinate flows through a level.</summary>
internal readonly record struct Crossing(int State, double Level)
{
    public bool IsDownward { get; init; }

    /// <summary>The sign of the coordinate's slope there.</summary>
    public int Direction => IsDownward ? -1 : 1;
}

/// <summary>What to integrate, from where. It ends at the first of its limits. See <see cref="Orbit"/> for the terms.</summary>
internal sealed record IntegrationInterval(double[] Parameters, double[] Y, double[] Peak)
{
    public Method Method { get; init; } = Method.DormandPrince;

    /// <summary>A displacement to carry along.</summary>
    public double[]? Tangent { get; init; }

    public double Time { get; init; }

    public double Step { get; init; }

    public required double Tolerance { get; init; }

    public double MaxStep { get; init; } = double.PositiveInfinity;

    public Crossing? Section { get; init; }

    public double Duration { get; init; } = double.PositiveInfinity;

    public required double StepLimit { get; init; }
}

/// <summary>
/// How an integration interval ended, and its <see cref="Statistics"/>. A return lies close to its section, not exactly on it.
/// </summary>
internal sealed record IntervalEnd
{
    public required Status Status { get; init; }

    public required double[] Y { get; init; }

    public required double[] Slope { get; init; }

    /// <summary>Divided by 2 to the <see cref="Doublings"/>. Empty if none was carried.</summary>
    public required double[] Tangent { get; init; }

    public required double[] TangentSlope { get; init; }

    public required double Doublings { get; init; }

    public required double[] Peak { get; init; }

    public required double[] Integral { get; init; }

    public required double[] Low { get; init; }

    public required double[] High { get; init; }

    public required double Elapsed { get; init; }

    public required double Step { get; init; }

    public required long Steps { get; init; }

    public required double Strain { get; init; }

    /// <summary>As <see cref="Orbit.Held"/>. A condition that holds, and is not among these, has just become true.</summary>
    public bool[] Held { get; init; } = [];
}
