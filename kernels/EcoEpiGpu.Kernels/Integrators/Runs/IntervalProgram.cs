using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>Integrates one interval of a flow, to a section, a time or a number of steps, and judges nothing.</summary>
internal sealed class IntervalProgram
{
    /// <summary>A lane that has finished its interval waits at most this many steps for the next.</summary>
    private const int StepsPerRound = 16;

    private readonly TrajectoryInputs start;
    private readonly TrajectoryOutputs end;
    private readonly StatisticsOutputs seen;
    private readonly Range normal, slope, tangent, tangentSlope, held;
    private readonly int level, firstStep, strain, doublings;

    public IntervalProgram(VectorField field, Method method, bool hasTangent)
    {
        var (slots, inputs, outputs, n) = (new Slots(), new Layout(), new Layout(), field.Size);
        var orbit = new Orbit(slots, field, Precision.Double, hasTangent);
        var (section, statistics, flow) = (new Section(slots, orbit), new Statistics(slots, orbit), Flow.Of(slots, orbit, method));
        (start, normal, level, firstStep) =
            (new(inputs, orbit), inputs.Add(section.Normal), inputs.Add(section.Level), inputs.Add(orbit.Step));
        (end, seen, strain, doublings) =
            (new(outputs, orbit), statistics.AddTo(outputs), outputs.Add(orbit.Strain), outputs.Add(orbit.Doublings));
        (slope, tangent, tangentSlope) = (outputs.Add(orbit.Slope[..n]), outputs.Add(orbit.Y[n..]), outputs.Add(orbit.Slope[n..]));
        held = outputs.Add(orbit.Held);
        var watch = new Watch(section, statistics);
        Phase[] round = [flow.Begin(watch), flow.Advance(watch, StepsPerRound, Status.Returned, Status.OutOfTime), .. flow.HandOver()];
        Program = new KernelProgram(slots, round, inputs.Slots, outputs.Slots, Precision.Double) { Name = "interval" };
    }

    public KernelProgram Program { get; }

    public void Write(Span<double> row, IntegrationInterval interval)
    {
        start.Write(row, interval);
        interval.Tangent.CopyTo(row[start.Tangent]);
        (row[start.EndTime], row[firstStep], row[level]) = (interval.Time + interval.Duration, interval.Step, 0);
        row[normal].Clear();
        if (interval.Section is { } section)
            (row[normal][section.State], row[level]) = (section.Direction, section.Direction * section.Level);
    }

    public IntervalEnd Read(ReadOnlySpan<double> row) => new()
    {
        Status = (Status)row[end.Status],
        Y = [.. row[end.Y]],
        Tangent = [.. row[tangent]],
        Slope = [.. row[slope]],
        TangentSlope = [.. row[tangentSlope]],
        Peak = [.. row[end.Peak]],
        Integral = [.. row[seen.Integral]],
        Low = [.. row[seen.Low]],
        High = [.. row[seen.High]],
        Elapsed = row[seen.Elapsed],
        Step = row[end.Step],
        Steps = (long)row[end.Steps],
        Strain = row[strain],
        Doublings = row[doublings],
        Held = Array.ConvertAll(row[held].ToArray(), flag => flag > 0),
    };
}
