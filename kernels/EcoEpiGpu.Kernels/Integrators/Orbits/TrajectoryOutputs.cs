using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>The places of the outputs that say how an <see cref="Orbit"/> ended, and where it stands.</summary>
internal sealed class TrajectoryOutputs(Layout layout, Orbit orbit)
{
    public int Status { get; } = layout.Add(Slots.Status);

    public int Time { get; } = layout.Add(orbit.Time);

    public int Step { get; } = layout.Add(orbit.Step);

    public int Steps { get; } = layout.Add(orbit.Steps);

    public Range Y { get; } = layout.Add(orbit.Y[..orbit.Size]);

    public Range Peak { get; } = layout.Add(orbit.Peak);
}

/// <summary>The places of some <see cref="Statistics"/>, or of a sum of them.</summary>
internal sealed record StatisticsOutputs(int Elapsed, Range Integral, Range Low, Range High);
