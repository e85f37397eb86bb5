using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>Iterates a model in discrete time for some generations, and judges nothing.</summary>
internal sealed class IterationProgram
{
    private const int GenerationsPerRound = 256;

    public IterationProgram(VectorField field)
    {
        var slots = new Slots();
        var orbit = new Orbit(slots, field, Precision.Double);
        var begin = new Phase(Status.Fresh);
        begin.Then(Status.Running);
        Program = new KernelProgram(
            slots,
            [begin, new Jumping(orbit, null).Generations(GenerationsPerRound, Status.OutOfTime)],
            [.. field.Parameters, .. orbit.Y, orbit.EndTime, orbit.StepLimit],
            [Slots.Status, .. orbit.Y],
            Precision.Double)
        {
            Name = "iteration to a fixed time",
        };
    }

    public KernelProgram Program { get; }

    public static void WriteInputs(IntegrationInterval interval, Span<double> row) =>
        new RowWriter(row).Add(interval.Parameters).Add(interval.Y).Add(interval.Duration, interval.StepLimit);

    /// <summary>The last coordinates. Null if something stopped it early.</summary>
    public static double[]? Read(ReadOnlySpan<double> row) => (Status)row[0] == Status.OutOfTime ? row[1..].ToArray() : null;
}
