using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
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

    /// <summary>A return ends where a species that was fading away rises to this many e-folds below its peak.</summary>
    private const double SectionDepth = 10;

    /// <summary>The steps that a return may take.</summary>
    private const double Patience = 5000;

    /// <summary>Beyond this many e-folds a logarithm has too few digits left to follow its species.</summary>
    private const double DeepestTrough = 1e14;

    private readonly Orbit orbit;
    private readonly Statistics statistics;

    public HeteroclinicProgram(VectorField field)
    {
        var slots = new Slots();
        orbit = new Orbit(slots, field, Precision.Double);
        statistics = new Statistics(slots, orbit);
        var section = new Section(slots, orbit);
        var stepping = new Stepping(orbit, section, statistics, Method.Rosenbrock);
        var test = new HeteroclinicTest(slots, orbit, statistics);
        Expr due = slots.Add("due"), firstTrough = slots.Add("first trough");

        var advance = stepping.Advance(StepsPerRound, Status.Crossed);
        test.WatchPauses(advance);
        var judge = test.Judge();
        judge[due] = orbit.Steps + Patience;

        var review = new Phase(Status.Running);
        var rises = Vector(field.Size, i => field.Kinds[i] != StateKind.Logarithmic ? Expr.False
            : (orbit.Y[i] < orbit.Peak[i] - Thresholds.FadedDepth) & (orbit.Slope[i] > 0));
        var normal = Vector(field.Size, i => Select(rises[i] & !Any(rises[..i]), 1, 0));
        var places = (orbit.Steps >= due) & Any(rises);
        section.Await(review, places, normal, Dot(normal, orbit.Peak) - SectionDepth);
        test.Restart(review, places);
        review.When(places, due, orbit.Steps + Patience);
        var isLost = Any(orbit.Y.Select((y, i) => (y < -DeepestTrough) & !orbit.IsAbsent(i)));
        review.When(isLost | (orbit.Steps > Select(due > 0, due + Patience, firstTrough)), Status.Unsettled);

        Program = new KernelProgram(
            slots,
            [stepping.Begin(), advance, judge, review],
            [.. field.Parameters, .. orbit.Y, .. orbit.Peak, orbit.Tolerance, orbit.MaxStep, orbit.EndTime, orbit.StepLimit, firstTrough],
            [
                Slots.Status, orbit.Time, orbit.Steps, test.Slowing, .. test.Dying, statistics.Elapsed, .. statistics.Integral,
                .. statistics.Low,
                .. statistics.High,
            ],
            Precision.Double)
        {
            Name = "heteroclinic pass",
        };
    }

    public KernelProgram Program { get; }

    /// <summary>Writes the inputs for a trajectory on which a species must begin to recover within that many steps.</summary>
    public static void WriteInputs(IntegrationInterval interval, double steps, Span<double> row) =>
        new RowWriter(row).Add(interval.Parameters).Add(interval.Y).Add(interval.Peak)
            .Add(interval.Tolerance, interval.MaxStep, interval.Duration, interval.StepLimit, steps);

    /// <summary>Null unless it is one.</summary>
    public HeteroclinicReturn? Read(ReadOnlySpan<double> outputs)
    {
        var row = new RowReader(outputs);
        return (Status)row.Next() != Status.Heteroclinic ? null : new HeteroclinicReturn(
            Time: row.Next(), Steps: (long)row.Next(), Slowing: row.Next(), Dying: row.Next(orbit.Size), Elapsed: row.Next(),
            Integral: row.Next(statistics.Integral.Length), Low: row.Next(orbit.Size), High: row.Next(orbit.Size));
    }
}

/// <summary>The last return round a heteroclinic cycle, which outlasted the one before by the factor <paramref name="Slowing"/>.</summary>
internal sealed record HeteroclinicReturn(
    double Time, long Steps, double Slowing, double[] Dying, double Elapsed, double[] Integral, double[] Low, double[] High);
