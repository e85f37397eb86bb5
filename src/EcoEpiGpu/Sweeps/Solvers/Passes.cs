using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>Each pass runs one kernel program on the trajectories with some indices, and gives them a verdict or moves them on.</summary>
internal sealed class Passes(TrajectoryStates trajectories, WorkerBackends backends, bool keepsEnds, CancellationToken cancellation)
{
    /// <summary>The steps in which explicit and implicit steps must measure a rate, and in which a heteroclinic cycle must show.</summary>
    private const double ExplicitRateSteps = 50_000, ImplicitRateSteps = 500_000, HeteroclinicSteps = 300_000;

    /// <summary>Where nothing is stiff, implicit steps are up to this many times as many.</summary>
    private const double ImplicitCost = 3;

    private readonly ModelDynamics dynamics = trajectories.Dynamics;
    private readonly KernelVerdicts reader = new(trajectories.Dynamics);

    public void FirstPass(Precision precision, Method method, List<int> which)
    {
        if (which.Count == 0)
            return;
        var firstPass = dynamics.Programs.FirstPass(precision, method);
        Run(firstPass.Program, which, Write, (trajectory, row) =>
        {
            var result = firstPass.Read(row);
            if (!precision.IsDouble && result.Status is not (Status.Equilibrium or Status.Cycle))
                return;
            (trajectory.Status, trajectory.Steps) = (result.Status, trajectory.Steps + result.Steps);
            if (IsTrusted(result.Status, method) && reader.Write(result, trajectory.Parameters, trajectory.Verdict))
                trajectory.Decide(result.Time);
            if (result.Status == Status.Cycle && double.IsNaN(trajectory.Verdict.Rate))
                trajectory.AskForRate(result.Dying, KernelVerdicts.Invasion(result.Dying, result.Drift), result.Period);
            if (keepsEnds || trajectory.IsOpen || trajectory.UnmeasuredPeriod > 0)
                trajectory.MoveTo(result.Y, result.Peak, result.Time, result.Step);
        });

        void Write(TrajectoryState trajectory, Span<double> row) =>
            firstPass.WriteInputs(trajectory.Parameters, trajectory.Y, trajectory.Peak, trajectory.Time, trajectory.Limits,
                trajectory.StepsLeft, row);
    }

    public void RunLong(Method method, bool forced, List<int> which)
    {
        double[]? PiecesOf(TrajectoryState trajectory) => forced ? trajectory.Season.Pieces(dynamics.Programs.Pieces) : [];
        which = which.FindAll(k => PiecesOf(trajectories[k]) is not null);
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.LongRun(method, forced);
        Run(program.Program, which, Write, Read);

        // With no season to limit them, the steps of a trajectory that comes to rest would take time to infinity.
        void Write(TrajectoryState trajectory, Span<double> row)
        {
            var interval = trajectory.Ahead;
            interval = interval with { MaxStep = Math.Min(interval.MaxStep, forced ? trajectory.Season.MaxStep : interval.Time) };
            program.WriteInputs(interval, dynamics.SearchTolerance, trajectory.Season.FirstPulses, PiecesOf(trajectory), row);
        }

        void Read(TrajectoryState trajectory, ReadOnlySpan<double> row)
        {
            var run = program.Read(row);
            (trajectory.Status, trajectory.Steps) = (run.Status, trajectory.Steps + run.Steps);
            if (IsTrusted(run.Status, method) && reader.Of(run, trajectory.Parameters, trajectory.Season) is { } verdict)
                trajectory.Decide(verdict, run.Time);
            if (run.Status == Status.Cycle && double.IsNaN(trajectory.Verdict.Rate) && !forced)
                trajectory.AskForRate(run.Dying, KernelVerdicts.Invasion(run.Dying, run.Change), run.Elapsed);

            // A trajectory that never finished a return has only coasted, and its totals have drifted meanwhile.
            if (forced || !trajectory.Y.SequenceEqual(run.ReturnStart))
                trajectory.MoveTo(forced ? run.ReturnStart : run.Y, run.Peak, run.Time, step: 0);
        }
    }

    /// <summary>From the start again, since the troughs may by now be too deep to follow for several more returns.</summary>
    public void FindHeteroclinic(List<int> which)
    {
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.Heteroclinic;
        Run(program.Program, which, Write, (trajectory, row) =>
        {
            if (program.Read(row) is not { } latest)
                return;
            trajectory.Steps += latest.Steps;
            trajectory.Decide(reader.Of(latest), latest.Time);
        });

        static void Write(TrajectoryState trajectory, Span<double> row) => HeteroclinicProgram.WriteInputs(
            trajectory.Whole with { StepLimit = Math.Min(trajectory.StepsLeft, HeteroclinicSteps) }, ImplicitCost * trajectory.Steps, row);
    }

    public void MeasureRates(Method method, List<int> which)
    {
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.Floquet(method);
        Run(program.Program, which, Write, (trajectory, row) =>
        {
            if (FloquetProgram.Read(row) is not ({ } exponent, long steps))
                return;
            trajectory.Verdict.Rate = Math.Min(Math.Max(exponent, trajectory.Invasion), 0) / trajectory.UnmeasuredPeriod;
            (trajectory.Verdict.Steps, trajectory.UnmeasuredPeriod) = (trajectory.Steps + steps, 0);
        });

        void Write(TrajectoryState trajectory, Span<double> row) => program.WriteInputs(
            trajectory.Parameters, trajectory.Y, trajectory.Peak, trajectory.Dying, trajectory.UnmeasuredPeriod, trajectory.IsImplicit,
            dynamics.Model.Solver.MaxStep, method == Method.Rosenbrock ? ImplicitRateSteps : ExplicitRateSteps, row);
    }

    // A long implicit step can overshoot into growth that the equations do not have.
    private static bool IsTrusted(Status status, Method method) => method != Method.Rosenbrock || status != Status.Escaped;

    private void Run(
        KernelProgram program, List<int> which, Action<TrajectoryState, Span<double>> write,
        Action<TrajectoryState, ReadOnlySpan<double>> read) =>
        backends.For(program.Precision)
            .Run(program, which.Count, (k, row) => write(trajectories[which[k]], row), (k, row) => read(trajectories[which[k]], row),
                cancellation);
}
