using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>Takes a <see cref="NoisyPath"/> through one stretch, and judges nothing.</summary>
internal sealed class PathProgram
{
    /// <summary>A lane that has stopped waits at most this many steps.</summary>
    private const int StepsBetweenStops = 16, StepsWithoutStops = 64;

    private readonly VectorField field;
    private readonly TrajectoryInputs start;
    private readonly TrajectoryOutputs end;
    private readonly Calendar calendar;
    private readonly Range ignored, counts, sparedBefore, spared, tangent, squares, offsets, offsetSquares, shocks;
    private readonly StatisticsOutputs? seen;
    private readonly int doublings;

    /// <param name="field">With noise.</param>
    /// <param name="pieces">The most between the switches of a stretch.</param>
    /// <param name="isTallied">Whether it keeps a <see cref="Tally"/>, and carries a tangent for that.</param>
    public PathProgram(VectorField field, int pieces, bool isTallied)
    {
        var (slots, inputs, outputs) = (new Slots(), new Layout(), new Layout());
        var orbit = new Orbit(slots, this.field = field, Precision.Double, isTallied);
        var (flow, quota) = (new NoisyFlow(slots, orbit), slots.Add("quota"));
        var watch = new Watch(Statistics: isTallied ? new(slots, orbit) : null)
        {
            Fluctuations = isTallied ? new(slots, orbit) : null,
            Exposure = new(slots, orbit),
        };
        (start, calendar, end) = (new(inputs, orbit), new(slots, inputs, flow, pieces, "stretch"), new(outputs, orbit));
        (ignored, counts) = (inputs.Add(flow.Ignored), inputs.Add([flow.Key, flow.Stream, orbit.Step, orbit.Steps, quota]));
        (sparedBefore, spared, tangent) =
            (inputs.Add(watch.Exposure.Spared), outputs.Add(watch.Exposure.Spared), outputs.Add(orbit.Y[orbit.Size..]));
        if (watch is { Statistics: { } statistics, Fluctuations: { } sums })
        {
            (seen, doublings, shocks) = (statistics.AddTo(outputs), outputs.Add(orbit.Doublings), outputs.Add(sums.Shocks));
            (squares, offsets, offsetSquares) = (outputs.Add(sums.Squares), outputs.Add(sums.Offsets), outputs.Add(sums.OffsetSquares));
        }

        Phase begin = flow.Begin(watch), again = new(Status.Crossed);
        calendar.Begin(begin);
        calendar.Rewind(again);
        again.Then(Status.Running);
        again.When(orbit.Steps >= quota, [Slots.Status, orbit.Time], [(double)Status.OutOfTime, orbit.Time]);
        int steps = calendar.HasStops ? StepsBetweenStops : StepsWithoutStops;
        Phase[] round = [begin, .. calendar.Follow(watch, steps, Status.Running, Status.Switching, Status.Crossed), again];
        Program = new KernelProgram(slots, round, inputs.Slots, outputs.Slots, Precision.Double) { Name = "noisy path" };
    }

    public KernelProgram Program { get; }

    public void Write(Span<double> row, NoisyPath path)
    {
        path.Parameters.CopyTo(row[start.Parameters]);
        path.Y.CopyTo(row[start.Y]);
        path.Peak.CopyTo(row[start.Peak]);
        path.Tangent.CopyTo(row[start.Tangent]);
        path.Ignored.CopyTo(row[ignored]);
        path.Spared.CopyTo(row[sparedBefore]);
        ((ReadOnlySpan<double>)[path.Key, path.Stream, path.Step, path.Steps, path.Quota]).CopyTo(row[counts]);
        (row[start.Time], row[start.EndTime], row[start.StepLimit]) = (path.Stops.Ends[0], path.Stops.Ends[1], path.StepLimit);
        (row[start.Tolerance], row[start.MaxStep]) = (path.Stride, path.MaxStep);
        calendar.Write(row, path.Stops);
    }

    public void Read(ReadOnlySpan<double> row, NoisyPath path)
    {
        path.Tally = seen is null ? null : TallyOf(row, seen, path.Y);
        (path.Status, path.Time, path.Step, path.Steps) = ((Status)row[end.Status], row[end.Time], row[end.Step], (long)row[end.Steps]);
        row[end.Y].CopyTo(path.Y);
        row[end.Peak].CopyTo(path.Peak);
        row[tangent].CopyTo(path.Tangent);
        row[spared].CopyTo(path.Spared);
    }

    private Tally TallyOf(ReadOnlySpan<double> row, StatisticsOutputs seen, double[] from)
    {
        double time = row[seen.Elapsed];
        var states = new StateTally[from.Length];
        for (int i = 0; i < states.Length; i++)
        {
            double first = field.Kinds[i] == StateKind.Logarithmic ? Math.Exp(from[i]) : from[i];
            states[i] = new(
                Moments.About(first, row[seen.Integral][i] - (first * time), row[squares][i], time),
                Moments.About(from[i], row[offsets][i], row[offsetSquares][i], time),
                from[i], row[end.Y][i], row[shocks][i], row[seen.Low][i], row[seen.High][i]);
        }
        return new(time, states, [.. row[seen.Integral][states.Length..]], Math.Log(2) * row[doublings]);
    }
}
