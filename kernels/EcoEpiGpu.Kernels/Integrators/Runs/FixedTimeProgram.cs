using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>Takes a trajectory of any kind to a fixed time, through its switches and pulses, and judges nothing.</summary>
internal sealed class FixedTimeProgram
{
    /// <summary>A lane that has stopped waits at most this many steps. With no stops on the way, that happens once.</summary>
    private const int StepsBetweenStops = 16, StepsWithoutStops = 64;

    private readonly TrajectoryInputs start;
    private readonly Calendar calendar;

    /// <param name="field">The equations.</param>
    /// <param name="method">For a flow.</param>
    /// <param name="pieces">The most between its switches.</param>
    public FixedTimeProgram(VectorField field, Method method, int pieces)
    {
        var (slots, inputs, outputs) = (new Slots(), new Layout(), new Layout());
        Orbit = new Orbit(slots, field, Precision.Double);
        var motion = Motion.Of(slots, Orbit, method, field.HistoryCapacity());
        (start, calendar, End) = (new(inputs, Orbit), new(slots, inputs, motion, pieces, "run"), new(outputs, Orbit));
        MayBeHelped = motion is { Resumes: true, HasMethods: true };
        var begin = motion.Begin(new());
        calendar.Begin(begin);
        int steps = calendar.HasStops ? StepsBetweenStops : StepsWithoutStops;
        Phase[] round = [motion.Plan(begin, null), .. calendar.Follow(new(), steps, Status.Running, Status.Switching, Status.OutOfTime)];
        Program = new KernelProgram(slots, round, inputs.Slots, outputs.Slots, Precision.Double) { Name = "run to a fixed time" };
    }

    public KernelProgram Program { get; }

    public Orbit Orbit { get; }

    /// <summary>Whether the host could take up a trajectory that needs many steps, and go on with a better method.</summary>
    public bool MayBeHelped { get; }

    /// <summary>Its status is <see cref="Status.OutOfTime"/> if it has got there.</summary>
    public TrajectoryOutputs End { get; }

    public void Write(Span<double> row, IntegrationInterval trajectory, Stops stops)
    {
        start.Write(row, trajectory);
        row[start.Time] = stops.Ends[0];
        calendar.Write(row, stops);
    }
}
