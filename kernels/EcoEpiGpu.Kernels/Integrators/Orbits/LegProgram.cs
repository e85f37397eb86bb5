using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>Integrates one leg of a trajectory, to a section, a time or a number of steps, and judges nothing.</summary>
internal sealed class LegProgram
{
    /// <summary>A lane that has finished its leg waits at most this many steps for the next.</summary>
    private const int StepsPerRound = 16;

    public LegProgram(VectorField field, Method method, bool tangent)
    {
        var slots = new Slots();
        Orbit = new Orbit(slots, field, Precision.Double, tangent);
        Section = new Section(slots, Orbit);
        Tally = new Tally(slots, Orbit);
        var stepping = new Stepping(Orbit, Section, Tally, method);
        Program = new KernelProgram(
            slots,
            [stepping.Begin(), stepping.Advance(StepsPerRound, Status.Returned)],
            [
                .. field.Parameters, .. Orbit.Y, .. Orbit.Peak, .. Section.Normal, Section.Level, Orbit.Time, Orbit.Step,
                Orbit.Tolerance, Orbit.MaxStep, Orbit.EndTime, Orbit.StepLimit,
            ],
            [
                Slots.Status, .. Orbit.Y, .. Orbit.Slope, .. Orbit.Peak, .. Tally.Integral, .. Tally.Low, .. Tally.High,
                Tally.Elapsed, Orbit.Step, Orbit.Steps, Orbit.Strain, Orbit.Doublings,
            ],
            Precision.Double);
    }

    public KernelProgram Program { get; }

    private Orbit Orbit { get; }

    private Section Section { get; }

    private Tally Tally { get; }

    public void WriteInputs(Leg leg, Span<double> row)
    {
        Span<double> normal = stackalloc double[Orbit.Size];
        if (leg.Section is { } section)
            normal[section.State] = 1;
        new RowWriter(row).Add(leg.Parameters).Add(leg.Y).Add(leg.Tangent).Add(leg.Peak).Add(normal)
            .Add(leg.Section?.Level ?? 0, leg.Time, leg.Step, leg.Tolerance, leg.MaxStep, leg.Time + leg.Duration, leg.StepLimit);
    }

    public LegEnd Read(ReadOnlySpan<double> outputs)
    {
        int n = Orbit.Size, extra = Orbit.System.Size - n;
        var row = new RowReader(outputs);
        return new LegEnd
        {
            Status = (Status)row.Next(),
            Y = row.Next(n),
            Tangent = row.Next(extra),
            Slope = row.Next(n),
            TangentSlope = row.Next(extra),
            Peak = row.Next(n),
            Integral = row.Next(Tally.Integral.Length),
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
