using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Heteroclinics;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>Each pass runs one kernel program on some journeys, and gives them a verdict or moves them on.</summary>
internal sealed class Passes(ModelDynamics dynamics, Workplace workplace, bool keepsEnds, CancellationToken cancellation)
{
    /// <summary>The steps in which explicit and implicit steps must measure a rate, and in which a heteroclinic cycle must show.</summary>
    private const double ExplicitRateSteps = 50_000, ImplicitRateSteps = 500_000, HeteroclinicSteps = 300_000;

    /// <summary>Where nothing is stiff, implicit steps are up to this many times as many.</summary>
    private const double ImplicitCost = 3;

    private readonly KernelVerdicts reader = new(dynamics);

    public void Screen(Precision precision, Method method, Journey[] journeys)
    {
        if (journeys.Length == 0)
            return;
        var screen = dynamics.Programs.Screen(precision, method);
        Run(screen.Program, journeys, (journey, row) => screen.WriteInputs(journey.Rest, row), (journey, row) =>
        {
            var result = screen.Read(row);
            if (!precision.IsDouble && result.Status is not (Status.Equilibrium or Status.Cycle))
                return;
            (journey.Status, journey.Steps) = (result.Status, journey.Steps + result.Steps);
            if (Trusted(reader.Of(result, journey.Ahead.Parameters), method) is { } verdict)
                journey.Decide(verdict, result.Time);
            if (result.Status == Status.Cycle && journey.Verdict!.Rate is null)
                journey.Unmeasured = (result.Dying.ToArray(), KernelVerdicts.Invasion(result.Dying, result.Drift), result.Period);
            if (keepsEnds || journey.Verdict is null || journey.Unmeasured is not null)
                journey.MoveTo(result.Y.ToArray(), result.Peak.ToArray(), result.Time, result.Step);
        });
    }

    public void RunLong(Method method, bool forced, Journey[] journeys)
    {
        var pieces = journeys.ToDictionary(journey => journey, journey => forced ? journey.Season.Pieces(dynamics.Programs.Pieces) : []);
        journeys = Array.FindAll(journeys, journey => pieces[journey] is not null);
        if (journeys.Length == 0)
            return;
        var program = dynamics.Programs.LongRun(method, forced);
        Run(program.Program, journeys, Write, Read);

        // With no season to limit them, the steps of a trajectory that comes to rest would take time to infinity.
        void Write(Journey journey, Span<double> row)
        {
            var leg = journey.Rest;
            leg = leg with { MaxStep = Math.Min(leg.MaxStep, forced ? journey.Season.MaxStep : leg.Time) };
            program.WriteInputs(leg, dynamics.SearchTolerance, pieces[journey], row);
        }

        void Read(Journey journey, ReadOnlySpan<double> row)
        {
            var run = program.Read(row);
            (journey.Status, journey.Steps) = (run.Status, journey.Steps + run.Steps);
            if (Trusted(reader.Of(run, journey.Ahead.Parameters, journey.Season), method) is { } verdict)
                journey.Decide(verdict, run.Time);
            if (run.Status == Status.Cycle && journey.Verdict!.Rate is null && !forced)
                journey.Unmeasured = (run.Dying, KernelVerdicts.Invasion(run.Dying, run.Change), run.Elapsed);

            // A trajectory that never finished a lap has only coasted, and its totals have drifted meanwhile.
            if (forced || !run.LapStart.SequenceEqual(journey.Ahead.Y))
                journey.MoveTo(forced ? run.LapStart : run.Y, run.Peak, run.Time, step: 0);
        }
    }

    /// <summary>From the start again, since the troughs may by now be too deep to follow for several more laps.</summary>
    public void FindHeteroclinic(Journey[] journeys)
    {
        if (journeys.Length == 0)
            return;
        var program = dynamics.Programs.Heteroclinic;
        Run(program.Program, journeys, Write, (journey, row) =>
        {
            if (program.Read(row) is not { } lap)
                return;
            journey.Steps += lap.Steps;
            journey.Decide(reader.Of(lap), lap.Time);
        });

        static void Write(Journey journey, Span<double> row) => HeteroclinicProgram.WriteInputs(
            journey.Whole with { StepLimit = Math.Min(journey.Rest.StepLimit, HeteroclinicSteps) }, ImplicitCost * journey.Steps, row);
    }

    public void MeasureRates(Method method, Journey[] journeys)
    {
        if (journeys.Length == 0)
            return;
        var program = dynamics.Programs.Floquet(method);
        Run(program.Program, journeys, Write, (journey, row) =>
        {
            if (FloquetProgram.Read(row) is not ({ } exponent, long steps))
                return;
            var (_, invasion, period) = journey.Unmeasured!.Value;
            double rate = Math.Min(Math.Max(exponent, invasion), 0) / period;
            (journey.Verdict, journey.Unmeasured) = (journey.Verdict! with { Rate = rate, Steps = journey.Steps + steps }, null);
        });

        void Write(Journey journey, Span<double> row)
        {
            var (dying, _, period) = journey.Unmeasured!.Value;
            var lap = journey.Ahead with
            {
                Duration = period,
                MaxStep = dynamics.Model.Solver.MaxStep,
                StepLimit = method == Method.Rosenbrock ? ImplicitRateSteps : ExplicitRateSteps,
            };
            program.WriteInputs(lap, dying, row);
        }
    }

    // A long implicit step can overshoot into growth that the equations do not have.
    private static Verdict? Trusted(Verdict? verdict, Method method) =>
        method == Method.Rosenbrock && verdict?.Regime == Regime.Unbounded ? null : verdict;

    private void Run(
        KernelProgram program, Journey[] journeys, Action<Journey, Span<double>> write, Action<Journey, ReadOnlySpan<double>> read) =>
        workplace.For(program.Precision)
            .Run(program, journeys.Length, (k, row) => write(journeys[k], row), (k, row) => read(journeys[k], row), cancellation);
}
