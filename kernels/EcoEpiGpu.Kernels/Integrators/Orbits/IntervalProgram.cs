using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>Integrates one interval of a trajectory, to a section, a time or a number of steps, and judges nothing.</summary>
internal sealed class IntervalProgram
{
    /// <summary>A lane that has finished its interval waits at most this many steps for the next.</summary>
    private const int StepsPerRound = 16;

    public IntervalProgram(VectorField field, Method method, bool tangent)
    {
        var slots = new Slots();
        Orbit = new Orbit(slots, field, Precision.Double, tangent);
        Section = new Section(slots, Orbit);
        Statistics = new Statistics(slots, Orbit);
        var history = field.HasDelays ? new History(slots, Orbit, method, field.HistoryCapacity()) : null;
        var stepping = new Stepping(Orbit, Section, Statistics, method, history);
        Program = new KernelProgram(
            slots,
            [stepping.Begin(), stepping.Advance(StepsPerRound, Status.Returned)],
            [
                .. field.Parameters, .. Orbit.Y, .. Orbit.Peak, .. Section.Normal, Section.Level, Orbit.Time, Orbit.Step,
                Orbit.Tolerance, Orbit.MaxStep, Orbit.EndTime, Orbit.StepLimit,
            ],
            [
                Slots.Status, .. Orbit.Y, .. Orbit.Slope, .. Orbit.Peak, .. Statistics.Integral, .. Statistics.Low, .. Statistics.High,
                Statistics.Elapsed, Orbit.Step, Orbit.Steps, Orbit.Strain, Orbit.Doublings,
            ],
            Precision.Double)
        {
            Name = "run to a fixed time",
        };
    }

    public KernelProgram Program { get; }

    private Orbit Orbit { get; }

    private Section Section { get; }

    private Statistics Statistics { get; }

    public void WriteInputs(IntegrationInterval interval, Span<double> row)
    {
        Span<double> normal = stackalloc double[Orbit.Size];
        if (interval.Section is { } section)
            normal[section.State] = 1;
        new RowWriter(row).Add(interval.Parameters).Add(interval.Y).Add(interval.Tangent).Add(interval.Peak).Add(normal)
            .Add(interval.Section?.Level ?? 0, interval.Time, interval.Step, interval.Tolerance, interval.MaxStep,
                interval.Time + interval.Duration, interval.StepLimit);
    }

    public IntervalEnd Read(ReadOnlySpan<double> outputs)
    {
        int n = Orbit.Size, extra = Orbit.System.Size - n;
        var row = new RowReader(outputs);
        return new IntervalEnd
        {
            Status = (Status)row.Next(),
            Y = row.Next(n),
            Tangent = row.Next(extra),
            Slope = row.Next(n),
            TangentSlope = row.Next(extra),
            Peak = row.Next(n),
            Integral = row.Next(Statistics.Integral.Length),
            Low = row.Next(n),
            High = row.Next(n),
            Elapsed = row.Next(),
            Step = row.Next(),
            Steps = (long)row.Next(),
            Strain = row.Next(),
            Doublings = row.Next(),
        };
    }
}
