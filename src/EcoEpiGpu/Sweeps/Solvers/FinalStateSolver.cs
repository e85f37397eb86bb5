using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>The fast path to a fixed time, with no verdicts.</summary>
internal sealed class FinalStateSolver(ModelDynamics dynamics, WorkerBackends backends, IFlow flow, double until)
{
    /// <summary>Single precision counts steps exactly up to here.</summary>
    private const long MostSingleSteps = 1 << 24;

    /// <summary>A trajectory that needs more adaptive steps than this may be stiff, and goes on where the method can change.</summary>
    private const double FirstPassSteps = 50_000;

    public void Solve(Ensemble ensemble, CancellationToken cancellation)
    {
        if (FinalState.PlainStep(dynamics.Model) is { } step)
            Fixed(ensemble, step, cancellation);
        else
            Adaptive(ensemble, cancellation);
    }

    private void Fixed(Ensemble ensemble, double step, CancellationToken cancellation)
    {
        var (steps, lastStep) = FinalState.Divide(until, step);
        var precision = steps < MostSingleSteps ? backends.Precision : Precision.Double;
        var program = dynamics.Programs.FixedStep(precision);
        backends.For(precision).Run(
            program.Program,
            ensemble.Count,
            (k, row) => program.Write(row, ensemble.Point(k), ensemble.Start(k), steps, lastStep),
            (k, row) => FinalState.Write(ensemble.Verdicts[k], row, until, lastStep > 0 ? steps + 1 : steps),
            cancellation);
    }

    // Whatever stops a trajectory early, the host meets again and explains.
    private void Adaptive(Ensemble ensemble, CancellationToken cancellation)
    {
        List<Run> runs = [.. Enumerable.Range(0, ensemble.Count).Select(k => RunOf(ensemble, k))];
        var unfinished = runs.FindAll(run => run.Stops is null);
        foreach (var alike in runs.Where(run => run.Stops is not null).GroupBy(run => ModelPrograms.RoomFor(run.Stops!)))
            unfinished.AddRange(InKernel(dynamics.Programs.FixedTime(alike.Key), [.. alike], ensemble, cancellation));

        var verdicts = flow.RunAll(
            unfinished.Count, k => FinalState.Reach(flow, dynamics, unfinished[k].Trajectory, unfinished[k].Steps), cancellation);
        foreach (var (run, verdict) in unfinished.Zip(verdicts))
            ensemble.Verdicts[run.Index].Set(verdict);
    }

    private Run RunOf(Ensemble ensemble, int k)
    {
        var trajectory = FinalState.Paced(dynamics, dynamics.Launch(ensemble.Point(k), ensemble.Start(k)) with { Duration = until });
        var season = dynamics.Forcing.At(trajectory.Parameters);

        // A kernel stops a sliver short of a switch, and so of a trigger such as t >= until.
        bool endsOnTrigger =
            dynamics.Ode.Triggers.Any(trigger => trigger.DependsOn(Equations.Time)) && season.Switches.Before(until) < until;
        return new(k, trajectory, endsOnTrigger ? null : ModelPrograms.StopsBefore(until, season), season.MaxStep);
    }

    // Gives those that have not got there, from where the host can take them up.
    private List<Run> InKernel(FixedTimeProgram program, Run[] runs, Ensemble ensemble, CancellationToken cancellation)
    {
        List<Run> unfinished = [];
        backends.For(Precision.Double).Run(program.Program, runs.Length, Write, Read, cancellation);
        return unfinished;

        void Write(int k, Span<double> row)
        {
            var (_, whole, stops, longest) = runs[k];
            double steps = program.MayBeHelped ? Math.Min(FirstPassSteps, whole.StepLimit) : whole.StepLimit;
            program.Write(row, whole with { MaxStep = Math.Min(whole.MaxStep, longest), StepLimit = steps }, stops!);
        }

        void Read(int k, ReadOnlySpan<double> row)
        {
            var (run, at) = (runs[k], program.End);
            var (status, steps) = ((Status)row[at.Status], (long)row[at.Steps]);
            if (status == Status.OutOfTime)
            {
                FinalState.Write(ensemble.Verdicts[run.Index], dynamics.StateOf([.. row[at.Y]]), until, steps);
                return;
            }
            var there = run.Trajectory with { Y = [.. row[at.Y]], Peak = [.. row[at.Peak]], Time = row[at.Time], Step = row[at.Step] };
            unfinished.Add(program.MayBeHelped && status == Status.OutOfSteps ? run with { Trajectory = there, Steps = steps } : run);
        }
    }

    private sealed record Run(int Index, IntegrationInterval Trajectory, Stops? Stops, double MaxStep)
    {
        public long Steps { get; init; }
    }
}
