using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>
/// Follows a trajectory from one recovery of a scarce species to the next, in implicit steps, which cross a long wait at a saddle in a
/// few strides. It finds a heteroclinic cycle, or nothing.
/// </summary>
internal sealed class HeteroclinicProgram
{
    /// <summary>Few, so that no trough passes unseen between two reviews.</summary>
    private const int StepsPerRound = 4;

    /// <summary>The steps that a return may take.</summary>
    private const double Patience = 5000;

    /// <summary>Beyond this many e-folds a logarithm has too few digits left to follow its species.</summary>
    private const double DeepestTrough = 1e14;

    private readonly TrajectoryInputs start;
    private readonly TrajectoryOutputs end;
    private readonly StatisticsOutputs latest;
    private readonly (int FirstTrough, int Slowing, Range Dying) places;

    public HeteroclinicProgram(VectorField field)
    {
        var (slots, inputs, outputs) = (new Slots(), new Layout(), new Layout());
        var orbit = new Orbit(slots, field, Precision.Double);
        var (statistics, section, flow) =
            (new Statistics(slots, orbit), new Section(slots, orbit), Flow.Of(slots, orbit, Method.Rosenbrock));
        var (test, watch) = (new HeteroclinicTest(slots, orbit, statistics), new Watch(section, statistics));
        Expr due = slots.Add("due"), firstTrough = slots.Add("first trough");
        (start, end, latest) = (new(inputs, orbit), new(outputs, orbit), statistics.AddTo(outputs));
        places = (inputs.Add(firstTrough), outputs.Add(test.Slowing), outputs.Add(test.Dying));

        var advance = flow.Advance(watch, StepsPerRound, Status.Crossed, Status.OutOfTime);
        test.WatchPauses(advance);
        var judge = test.Judge();
        judge[due] = orbit.Steps + Patience;

        var review = new Phase(Status.Running);
        var renews = section.AwaitInvader(review, orbit.Steps >= due);
        test.Restart(review, renews);
        review.When(renews, due, orbit.Steps + Patience);
        var isLost = Any(orbit.Y.Select((y, i) => (y < -DeepestTrough) & !orbit.IsAbsent(i)));
        review.When(isLost | (orbit.Steps > Select(due > 0, due + Patience, firstTrough)), Status.Unsettled);

        Phase[] round = [flow.Begin(watch), advance, flow.Plan(judge, section), .. flow.Jumps(watch), review];
        Program = new KernelProgram(slots, round, inputs.Slots, outputs.Slots, Precision.Double) { Name = "heteroclinic pass" };
    }

    public KernelProgram Program { get; }

    /// <summary>Writes the inputs for a trajectory on which a species must begin to recover within that many steps.</summary>
    public void Write(Span<double> row, IntegrationInterval interval, double steps)
    {
        start.Write(row, interval);
        row[places.FirstTrough] = steps;
    }

    /// <summary>Null unless it is one.</summary>
    public HeteroclinicReturn? Read(ReadOnlySpan<double> row) => (Status)row[end.Status] != Status.Heteroclinic ? null : new(
        row[end.Time], (long)row[end.Steps], row[places.Slowing], [.. row[places.Dying]], row[latest.Elapsed], [.. row[latest.Integral]],
        [.. row[latest.Low]], [.. row[latest.High]]);
}

/// <summary>The last return round a heteroclinic cycle, which outlasted the one before by the factor <paramref name="Slowing"/>.</summary>
internal sealed record HeteroclinicReturn(
    double Time, long Steps, double Slowing, double[] Dying, double Elapsed, double[] Integral, double[] Low, double[] High);
