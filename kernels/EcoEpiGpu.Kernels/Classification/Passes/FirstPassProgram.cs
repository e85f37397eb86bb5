using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>
/// The first pass over an unforced model. It settles plain equilibria and cycles inside the kernel, as soon as the evidence
/// is in, and hands back the rest where they stand.
/// </summary>
internal sealed class FirstPassProgram
{
    /// <summary>About what the dearer passes cost for one trajectory, so that waiting longer would not pay.</summary>
    private const double StepBudget = 12_000;

    /// <summary>A trajectory whose turns are being skipped is getting somewhere, and may go on for longer.</summary>
    private const double StepsAfterSkip = 4000, MostExtended = 50_000;

    /// <summary>A fixed step is usually far shorter than the one that the controller would choose.</summary>
    private const double FixedStepBudget = 200_000;

    /// <summary>A trajectory on its section waits at most this many steps to be judged.</summary>
    private const int StepsPerSegment = 12;

    /// <summary>Single precision cannot meet a tighter tolerance than this.</summary>
    private const double SingleTolerance = 3e-6;

    /// <summary>In the first round a step may be this many times the first guess; later, as long as all the time so far.</summary>
    private const double FirstStride = 100;

    /// <summary>Rounds in a row at that limit, with no verdict, before the trajectory is handed on.</summary>
    private const double CoastingRounds = 3;

    /// <summary>
    /// Stiff steps that change no state by this share are a hundredth of what accuracy allows, and a few of them say enough.
    /// </summary>
    private const double Crawl = 2e-3, CrawlingSurplus = 100;

    /// <summary>Deeper than this, the fast exchange between dying species is lost in their logarithms' rounding.</summary>
    private const double DeepestImplicitLog = 1e8;

    private readonly Parts parts;
    private readonly FirstPassOutputs outputs;

    public FirstPassProgram(VectorField field, Shape shape, Precision precision)
    {
        parts = new Parts(field, shape, precision, hasTangent: false);
        var (slots, orbit, motion, rest, method) = (parts.Slots, parts.Orbit, parts.Motion, parts.Rest, shape.Method);
        var cycle = new CycleTest(
            slots, motion, (SectionMap)parts.Returns, parts.Statistics, parts.Closure, method, parts.LoosestTolerance);
        var given = parts.Outputs;
        outputs = new(parts.End, parts.AtRest, parts.Statistics.AddTo(given), given.Add(cycle.Dying), given.Add(cycle.Drift),
            given.Add(cycle.Exponent));

        // What the host cannot take up is left to the long run.
        var unsettled = motion.Resumes ? Status.Unsettled : Status.HandedOn;
        Phase begin = parts.Begin(), review = new(Status.Running);
        cycle.Begin(begin);
        cycle.Anchor(review);
        rest.Probe(review);
        if (method != Method.Rosenbrock)
            rest.ProbeStart(begin);
        review.When(orbit.RecoversFromDepths, unsettled);
        review.When(motion.IsStiff(Thresholds.StiffSurplus) | (motion.IsStiff(CrawlingSurplus) & Crawls(orbit)), Status.Stiff);
        if (method == Method.Rosenbrock)
            review.When(HasUnderflowed(orbit), unsettled);
        if (method != Method.RungeKutta4)
            review.When(Coasts(slots, orbit, begin, review), unsettled);

        var budget = slots.Add("step budget");
        var first = orbit.Steps + (method == Method.RungeKutta4 ? FixedStepBudget : StepBudget);
        begin.Set([budget, orbit.StepLimit], [orbit.StepLimit, Min(orbit.StepLimit, first)]);
        review[orbit.StepLimit] = Min(Max(Min(cycle.LastSkip + StepsAfterSkip, MostExtended), orbit.StepLimit), budget);

        var advance = motion.Advance(parts.Returns.Watch, StepsPerSegment, Status.Crossed, Status.OutOfTime);
        rest.Watch(advance);
        Phase[] segment = [advance, .. parts.Planned(cycle.Judge(rest)), .. motion.Jumps(parts.Returns.Watch), .. motion.Revisions];
        Program = parts.Program(
            method == Method.Rosenbrock ? "stiff first pass" : "first pass",
            [.. parts.Planned(begin), .. segment, .. segment, .. parts.Planned(review)]);
    }

    public KernelProgram Program { get; }

    /// <summary>For a trajectory that stands there at that time, with so many steps left. The rest is as in its limits.</summary>
    public void Write(
        Span<double> row, ReadOnlySpan<double> parameters, ReadOnlySpan<double> y, ReadOnlySpan<double> peak, double time, double steps,
        IntegrationInterval limits, Course course)
    {
        parts.Start.Write(row, parameters, y, peak, limits);
        parts.Write(row, course);
        (row[parts.Start.Time], row[parts.Start.StepLimit]) = (time, steps);
        row[parts.Start.Tolerance] = Program.Precision.IsDouble ? limits.Tolerance : Math.Max(limits.Tolerance, SingleTolerance);
    }

    public FirstPassResult Read(ReadOnlySpan<double> row) => new(row, outputs);

    private static Expr Crawls(Orbit orbit) =>
        All(orbit.Slope.Select((slope, i) => Abs(slope) * orbit.Step < Crawl * orbit.TypicalSize(i)));

    private static Expr HasUnderflowed(Orbit orbit) => Any(orbit.Y.Select((y, i) => orbit.Field.Kinds[i] == StateKind.Logarithmic
        ? (y < -DeepestImplicitLog) & !orbit.IsAbsent(i)
        : Expr.False));

    // Where nothing limits the step, as on a line of equilibria, time would run off to infinity between two reviews.
    private static Expr Coasts(Slots slots, Orbit orbit, Phase begin, Phase review)
    {
        Expr asked = slots.Add("max step asked"), coasted = slots.Add("coasted");
        begin[asked] = orbit.MaxStep;
        begin[orbit.MaxStep] = Min(FirstStride * begin[orbit.Step], orbit.MaxStep);
        review[orbit.MaxStep] = Min(orbit.Time, asked);

        // A species that is fed up from zero grows like a power of t, and so its first steps lengthen as fast.
        var grows = Any(orbit.Slope.Select((slope, i) =>
            orbit.Field.Kinds[i] == StateKind.Logarithmic ? (slope * orbit.Time > 0.5) & (orbit.Y[i] >= orbit.Peak[i]) : Expr.False));
        review[coasted] = Select((orbit.Step >= orbit.MaxStep) & (orbit.Step < asked) & !grows, coasted + 1, 0);
        return review[coasted] > CoastingRounds;
    }
}
