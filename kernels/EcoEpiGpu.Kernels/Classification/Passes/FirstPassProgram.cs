using EcoEpiGpu.Kernels.Classification.Attractors;
using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Passes;

/// <summary>
/// The first pass over an unforced model. It settles plain equilibria and cycles inside the kernel, as soon as the evidence
/// is in, and hands back the rest where they stand.
/// </summary>
internal sealed class FirstPassProgram
{
    /// <summary>About what the dearer passes cost for one trajectory, so that waiting longer would not pay.</summary>
    private const double StepBudget = 12_000;

    /// <summary>A trajectory that is being extrapolated is getting somewhere, and may go on for longer.</summary>
    private const double StepsAfterJump = 4000, MostExtended = 50_000;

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

    private readonly int size;
    private readonly bool isFixed;

    public FirstPassProgram(VectorField field, Method method, Precision precision)
    {
        size = field.Size;
        isFixed = method == Method.RungeKutta4;
        var slots = new Slots();
        var orbit = new Orbit(slots, field, precision);
        var section = new Section(slots, orbit);
        var statistics = new Statistics(slots, orbit);
        var stepping = new Stepping(orbit, section, statistics, method);
        var cycle = new CycleTest(slots, orbit, section, statistics, method);
        var equilibrium = new EquilibriumTest(slots, orbit);

        Phase begin = stepping.Begin(), review = new(Status.Running);
        cycle.Anchor(review);
        equilibrium.Probe(review);
        if (method != Method.Rosenbrock)
            equilibrium.ProbeStart(begin);
        review.When(orbit.RecoversFromDepths, Status.Unsettled);
        if (method == Method.DormandPrince)
            review.When((orbit.Strain > Thresholds.StiffSurplus) | Crawls(orbit), Status.Stiff);
        if (method == Method.Rosenbrock)
            review.When(HasUnderflowed(orbit), Status.Unsettled);
        if (!isFixed)
            WatchForCoasting(slots, orbit, begin, review);

        Phase advance = stepping.Advance(StepsPerSegment, Status.Crossed), judge = cycle.Judge(equilibrium);
        var budget = slots.Add("step budget");
        begin.Set([budget, orbit.StepLimit], [orbit.StepLimit, Functions.Min(orbit.StepLimit, isFixed ? FixedStepBudget : StepBudget)]);
        var extended = Functions.Max(Functions.Min(cycle.LastJump + StepsAfterJump, MostExtended), orbit.StepLimit);
        review[orbit.StepLimit] = Functions.Min(extended, budget);

        Program = new KernelProgram(
            slots,
            [begin, advance, judge, advance, judge, review, .. equilibrium.Phases],
            [.. field.Parameters, .. orbit.Y, .. orbit.Peak, orbit.Time, orbit.Tolerance, orbit.MaxStep, orbit.EndTime, orbit.StepLimit],
            [
                Slots.Status, orbit.Time, orbit.Steps, equilibrium.Decay.Rate, .. equilibrium.Root, statistics.Elapsed,
                .. statistics.Low, .. statistics.High, .. cycle.Dying, .. cycle.Drift, orbit.Step, .. orbit.Y, .. orbit.Peak,
                .. statistics.Integral,
            ],
            precision)
        {
            Name = method == Method.Rosenbrock ? "stiff first pass" : "first pass",
        };
    }

    public KernelProgram Program { get; }

    /// <summary>Writes the inputs. Of <paramref name="limits"/>, only the tolerance, the longest step and the duration count.</summary>
    public void WriteInputs(
        ReadOnlySpan<double> parameters, ReadOnlySpan<double> y, ReadOnlySpan<double> peak, double time, IntegrationInterval limits,
        double steps,
        Span<double> row)
    {
        double tolerance = Program.Precision.IsDouble ? limits.Tolerance : Math.Max(limits.Tolerance, SingleTolerance);
        new RowWriter(row).Add(parameters).Add(y).Add(peak).Add(time, tolerance, limits.MaxStep, limits.Duration, steps);
    }

    public FirstPassResult Read(ReadOnlySpan<double> outputs) => new(outputs, size);

    private static Expr Crawls(Orbit orbit) => (orbit.Strain > CrawlingSurplus) & Functions.All(
        orbit.Slope.Select((slope, i) => Functions.Abs(slope) * orbit.Step < Crawl * orbit.TypicalSize(i)));

    private static Expr HasUnderflowed(Orbit orbit) => Functions.Any(orbit.Y.Select((y, i) => orbit.Field.Kinds[i] == StateKind.Logarithmic
        ? (y < -DeepestImplicitLog) & !orbit.IsAbsent(i)
        : Expr.False));

    // Where nothing limits the step, as on a line of equilibria, time would run off to infinity between two reviews.
    private static void WatchForCoasting(Slots slots, Orbit orbit, Phase begin, Phase review)
    {
        Expr asked = slots.Add("max step asked"), coasted = slots.Add("coasted");
        begin[asked] = orbit.MaxStep;
        begin[orbit.MaxStep] = Functions.Min(FirstStride * begin[orbit.Step], orbit.MaxStep);
        review[orbit.MaxStep] = Functions.Min(orbit.Time, asked);

        // A species that is fed up from zero grows like a power of t, and so its first steps lengthen as fast.
        var grows = Functions.Any(orbit.Slope.Select((slope, i) =>
            orbit.Field.Kinds[i] == StateKind.Logarithmic ? (slope * orbit.Time > 0.5) & (orbit.Y[i] >= orbit.Peak[i]) : Expr.False));
        review[coasted] = Functions.Select((orbit.Step >= orbit.MaxStep) & (orbit.Step < asked) & !grows, coasted + 1, 0);
        review.When(review[coasted] > CoastingRounds, Status.Unsettled);
    }
}
