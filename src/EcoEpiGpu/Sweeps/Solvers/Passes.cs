using EcoEpiGpu.Kernels.Classification.Equilibria;
using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Classification;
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
    private List<int> again = [];

    public void FirstPass(Precision precision, Method method, List<int> which) => InShapes(which, new(method), (shape, alike) =>
    {
        var program = dynamics.Programs.FirstPass(precision, shape);
        Run(program.Program, alike, Write, (trajectory, row) => Take(trajectory, program.Read(row), method, precision));

        void Write(TrajectoryState one, Span<double> row) =>
            program.Write(row, one.Parameters, one.Y, one.Peak, one.Time, one.StepsLeft, one.Limits, CourseOf(one, null, method));
    });

    public void RunLong(Method method, bool forced, List<int> which)
    {
        int pieces = forced ? dynamics.Programs.Pieces : 0;
        which = which.FindAll(k => !forced || trajectories[k].Season.StopsInPeriod(pieces) is not null);
        InShapes(which, new(method, pieces), (shape, alike) =>
        {
            var program = dynamics.Programs.LongRun(shape);
            Run(program.Program, alike, Write, (trajectory, row) => Take(trajectory, program.Read(row), method, forced));

            // With no season to limit them, the steps of a trajectory that comes to rest would take time to infinity.
            void Write(TrajectoryState one, Span<double> row)
            {
                double longest = forced || one.Time == 0 ? one.Season.MaxStep : one.Time;
                var course = CourseOf(one, one.Season.StopsInPeriod(pieces), method);
                program.Write(row, one.Ahead with { MaxStep = Math.Min(one.Limits.MaxStep, longest) }, course);
            }
        });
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

        void Write(TrajectoryState trajectory, Span<double> row) => program.Write(
            row, trajectory.Whole with { StepLimit = Math.Min(trajectory.StepsLeft, HeteroclinicSteps) }, ImplicitCost * trajectory.Steps);
    }

    public void MeasureRates(Method method, List<int> which)
    {
        if (which.Count == 0)
            return;
        var program = dynamics.Programs.Floquet(method);
        double budget = method == Method.Rosenbrock ? ImplicitRateSteps : ExplicitRateSteps;
        var limits = dynamics.Limits with { MaxStep = dynamics.Model.Solver.MaxStep, StepLimit = budget };
        Run(program.Program, which, Write, (trajectory, row) =>
        {
            if (program.Read(row) is not ({ } exponent, long steps))
                return;
            trajectory.Verdict.Rate = KernelVerdicts.RateOfCycle(exponent, trajectory.Invasion, trajectory.UnmeasuredPeriod);
            (trajectory.Verdict.Steps, trajectory.UnmeasuredPeriod) = (trajectory.Steps + steps, 0);
        });

        void Write(TrajectoryState one, Span<double> row) =>
            program.Write(row, one.Parameters, one.Y, one.Peak, one.Dying, one.UnmeasuredPeriod, one.IsImplicit, limits);
    }

    // A long implicit step can overshoot into growth that the equations do not have.
    private static bool IsTrusted(Status status, Method method) => method != Method.Rosenbrock || status != Status.Escaped;

    private Course CourseOf(TrajectoryState one, Stops? season, Method method) =>
        new(season, one.WayToDate, one.Calm.Reach, method == Method.RungeKutta4 ? one.Limits.Tolerance : dynamics.SearchTolerance);

    private void Take(TrajectoryState trajectory, FirstPassResult result, Method method, Precision precision)
    {
        if ((!precision.IsDouble && result.Status is not (Status.Equilibrium or Status.Cycle))
            || !Ends(trajectory, result.Status, result.Steps))
            return;
        if (result.Status == Status.Calm)
            Weigh(trajectory, result.Rest, [.. result.Peak], result.Time);
        else if (IsTrusted(result.Status, method) && reader.Write(result, trajectory.Parameters, trajectory.Verdict))
            trajectory.Decide(result.Time);
        if (result.Status == Status.Cycle && double.IsNaN(trajectory.Verdict.Rate))
            trajectory.AskForRate(result.Dying, KernelVerdicts.Invasion(result.Dying, result.Drift), result.Period);
        if (keepsEnds || trajectory.IsOpen || trajectory.UnmeasuredPeriod > 0)
            trajectory.MoveTo(result.Y, result.Peak, result.Time, result.Step);
    }

    private void Take(TrajectoryState trajectory, LongRun run, Method method, bool forced)
    {
        if (!Ends(trajectory, run.Status, run.Steps))
            return;
        if (run.Status == Status.Calm)
            Weigh(trajectory, run.Rest, run.Peak, run.Time);
        else if (IsTrusted(run.Status, method) && reader.Of(run, trajectory.Parameters, trajectory.Season) is { } verdict)
            trajectory.Decide(verdict, run.Time);
        if (run is { Status: Status.Cycle, Attractor: var cycle } && double.IsNaN(trajectory.Verdict.Rate) && !forced)
            trajectory.AskForRate(cycle.Dying, KernelVerdicts.Invasion(cycle.Dying, cycle.Change), cycle.Elapsed);

        // A trajectory that never finished a return has only coasted, and its totals have drifted meanwhile.
        if (forced || !trajectory.Y.SequenceEqual(run.ReturnStart) || !dynamics.Programs.Resumes)
            trajectory.MoveTo(forced ? run.ReturnStart : run.Y, run.Peak, run.Time, step: 0);
    }

    // False if the pass is to start it again, with more room for its history.
    private bool Ends(TrajectoryState trajectory, Status status, long steps)
    {
        if (status == Status.HistoryFull && dynamics.Field.HistoryCapacity() is var most && trajectory.Capacity < most)
        {
            trajectory.Capacity = most;
            again.Add(trajectory.Index);
            return false;
        }
        (trajectory.Status, trajectory.Steps) = (status, trajectory.Steps + steps);
        return true;
    }

    // A calm that is no proof of rest is looked for again, nearer. Species that vanish in a ratio need the reference classifier.
    private void Weigh(TrajectoryState trajectory, Rest calm, double[] peak, double time)
    {
        var rest = new DelayedRest(dynamics, [.. trajectory.Parameters], calm.Low, calm.High, peak)
        {
            SpiralRate = calm.Rate,
            Sought = trajectory.Calm,
        };
        (var verdict, trajectory.Calm) = rest.Judge();
        if (verdict is null)
            again.Add(trajectory.Index);
        else if (verdict.Reason == Reasons.UnprovenRest && dynamics.IsInRatio.Contains(true))
            trajectory.Status = Status.Vanishing;
        else
            trajectory.Decide(verdict, time);
    }

    // Nearly always all have one shape, and none is started again.
    private void InShapes(List<int> which, Shape common, Action<Shape, List<int>> run)
    {
        Shape ShapeOf(int k) => common with
        {
            Capacity = trajectories[k].Capacity,
            PreludePieces = trajectories[k].WayToDate is { } way ? ModelPrograms.RoomFor(way.Stops) : 0,
        };
        for (; which.Count > 0; which = again)
        {
            var shape = ShapeOf(which[0]);
            again = which.FindAll(k => ShapeOf(k) != shape);
            run(shape, again.Count == 0 ? which : which.FindAll(k => ShapeOf(k) == shape));
        }
    }

    private void Run(
        KernelProgram program, List<int> which, Action<TrajectoryState, Span<double>> write,
        Action<TrajectoryState, ReadOnlySpan<double>> read) =>
        backends.For(program.Precision)
            .Run(program, which.Count, (k, row) => write(trajectories[which[k]], row), (k, row) => read(trajectories[which[k]], row),
                cancellation);
}
