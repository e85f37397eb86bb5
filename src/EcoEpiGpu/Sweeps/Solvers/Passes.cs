using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>Each pass runs one kernel program on the journeys with some indices, and gives them a verdict or moves them on.</summary>
internal sealed class Passes(Journeys journeys, Workplace workplace, bool keepsEnds, CancellationToken cancellation)
{
    /// <summary>The steps in which explicit and implicit steps must measure a rate, and in which a heteroclinic cycle must show.</summary>
    private const double ExplicitRateSteps = 50_000, ImplicitRateSteps = 500_000, HeteroclinicSteps = 300_000;

    /// <summary>Where nothing is stiff, implicit steps are up to this many times as many.</summary>
    private const double ImplicitCost = 3;

    private readonly ModelDynamics dynamics = journeys.Dynamics;
    private readonly KernelVerdicts reader = new(journeys.Dynamics);

    public void Screen(Precision precision, Method method, List<int> which)
    {
        if (which.Count == 0)
            return;
        var screen = dynamics.Programs.Screen(precision, method);
        Run(screen.Program, which, Write, (journey, row) =>
        {
            var result = screen.Read(row);
            if (!precision.IsDouble && result.Status is not (Status.Equilibrium or Status.Cycle))
                return;
            (journey.Status, journey.Steps) = (result.Status, journey.Steps + result.Steps);
            if (IsTrusted(result.Status, method) && reader.Write(result, journey.Parameters, journey.Verdict))
                journey.Decide(result.Time);
            if (result.Status == Status.Cycle && double.IsNaN(journey.Verdict.Rate))
                journey.AskForRate(result.Dying, KernelVerdicts.Invasion(result.Dying, result.Drift), result.Period);
            if (keepsEnds || journey.IsOpen || journey.UnmeasuredPeriod > 0)
                journey.MoveTo(result.Y, result.Peak, result.Time, result.Step);
        });

        void Write(Journey journey, Span<double> row) =>
            screen.WriteInputs(journey.Parameters, journey.Y, journey.Peak, journey.Time, journey.Limits, journey.StepsLeft, row);
    }

    public void RunLong(Method method, bool forced, List<int> which)
    {
        double[]? PiecesOf(Journey journey) => forced ? journey.Season.Pieces(dynamics.Programs.Pieces) : [];
        which = which.FindAll(k => PiecesOf(journeys[k]) is not null);
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.LongRun(method, forced);
        Run(program.Program, which, Write, Read);

        // With no season to limit them, the steps of a trajectory that comes to rest would take time to infinity.
        void Write(Journey journey, Span<double> row)
        {
            var leg = journey.Ahead;
            leg = leg with { MaxStep = Math.Min(leg.MaxStep, forced ? journey.Season.MaxStep : leg.Time) };
            program.WriteInputs(leg, dynamics.SearchTolerance, PiecesOf(journey), row);
        }

        void Read(Journey journey, ReadOnlySpan<double> row)
        {
            var run = program.Read(row);
            (journey.Status, journey.Steps) = (run.Status, journey.Steps + run.Steps);
            if (IsTrusted(run.Status, method) && reader.Of(run, journey.Parameters, journey.Season) is { } verdict)
                journey.Decide(verdict, run.Time);
            if (run.Status == Status.Cycle && double.IsNaN(journey.Verdict.Rate) && !forced)
                journey.AskForRate(run.Dying, KernelVerdicts.Invasion(run.Dying, run.Change), run.Elapsed);

            // A trajectory that never finished a lap has only coasted, and its totals have drifted meanwhile.
            if (forced || !journey.Y.SequenceEqual(run.LapStart))
                journey.MoveTo(forced ? run.LapStart : run.Y, run.Peak, run.Time, step: 0);
        }
    }

    /// <summary>From the start again, since the troughs may by now be too deep to follow for several more laps.</summary>
    public void FindHeteroclinic(List<int> which)
    {
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.Heteroclinic;
        Run(program.Program, which, Write, (journey, row) =>
        {
            if (program.Read(row) is not { } lap)
                return;
            journey.Steps += lap.Steps;
            journey.Decide(reader.Of(lap), lap.Time);
        });

        static void Write(Journey journey, Span<double> row) => HeteroclinicProgram.WriteInputs(
            journey.Whole with { StepLimit = Math.Min(journey.StepsLeft, HeteroclinicSteps) }, ImplicitCost * journey.Steps, row);
    }

    public void MeasureRates(Method method, List<int> which)
    {
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.Floquet(method);
        Run(program.Program, which, Write, (journey, row) =>
        {
            if (FloquetProgram.Read(row) is not ({ } exponent, long steps))
                return;
            journey.Verdict.Rate = Math.Min(Math.Max(exponent, journey.Invasion), 0) / journey.UnmeasuredPeriod;
            (journey.Verdict.Steps, journey.UnmeasuredPeriod) = (journey.Steps + steps, 0);
        });

        void Write(Journey journey, Span<double> row) => program.WriteInputs(
            journey.Parameters, journey.Y, journey.Peak, journey.Dying, journey.UnmeasuredPeriod, journey.IsImplicit,
            dynamics.Model.Solver.MaxStep, method == Method.Rosenbrock ? ImplicitRateSteps : ExplicitRateSteps, row);
    }

    // A long implicit step can overshoot into growth that the equations do not have.
    private static bool IsTrusted(Status status, Method method) => method != Method.Rosenbrock || status != Status.Escaped;

    private void Run(
        KernelProgram program, List<int> which, Action<Journey, Span<double>> write, Action<Journey, ReadOnlySpan<double>> read) =>
        workplace.For(program.Precision)
            .Run(program, which.Count, (k, row) => write(journeys[which[k]], row), (k, row) => read(journeys[which[k]], row), cancellation);
}
