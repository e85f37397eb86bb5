using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>The places of the inputs that every <see cref="Orbit"/> has.</summary>
internal sealed class TrajectoryInputs(Layout layout, Orbit orbit)
{
    public Range Parameters { get; } = layout.Add(orbit.Field.Parameters);

    public Range Y { get; } = layout.Add(orbit.Y[..orbit.Size]);

    /// <summary>Empty if none is carried.</summary>
    public Range Tangent { get; } = layout.Add(orbit.Y[orbit.Size..]);

    public Range Peak { get; } = layout.Add(orbit.Peak);

    public int Time { get; } = layout.Add(orbit.Time);

    public int EndTime { get; } = layout.Add(orbit.EndTime);

    public int Tolerance { get; } = layout.Add(orbit.Tolerance);

    public int MaxStep { get; } = layout.Add(orbit.MaxStep);

    public int StepLimit { get; } = layout.Add(orbit.StepLimit);

    /// <summary>With a first tangent, and an end time that is the interval's duration.</summary>
    public void Write(Span<double> row, IntegrationInterval interval) =>
        Write(row, interval.Parameters, interval.Y, interval.Peak, interval);

    /// <summary>The same, for a trajectory that stands elsewhere.</summary>
    public void Write(
        Span<double> row, ReadOnlySpan<double> parameters, ReadOnlySpan<double> y, ReadOnlySpan<double> peak, IntegrationInterval limits)
    {
        parameters.CopyTo(row[Parameters]);
        y.CopyTo(row[Y]);
        peak.CopyTo(row[Peak]);
        var tangent = row[Tangent];
        for (int i = 0; i < tangent.Length; i++)
            tangent[i] = orbit.Field.FirstTangent(i, y[i], peak[i]);
        (row[Time], row[EndTime], row[StepLimit]) = (limits.Time, limits.Duration, limits.StepLimit);
        (row[Tolerance], row[MaxStep]) = (limits.Tolerance, limits.MaxStep);
    }
}
