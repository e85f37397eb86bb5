using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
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
        else if (dynamics.Field.IsDiscrete)
            Iterated(ensemble, cancellation);
        else
            Adaptive(ensemble, cancellation);
    }

    private void Fixed(Ensemble ensemble, double step, CancellationToken cancellation)
    {
        var (steps, lastStep) = FinalState.Divide(until, step);
        var precision = steps < MostSingleSteps ? backends.Precision : Precision.Double;
        backends.For(precision).Run(
            dynamics.Programs.FixedStep(precision),
            ensemble.Count,
            (k, row) => new RowWriter(row).Add(ensemble.Point(k)).Add(ensemble.Start(k)).Add(steps, lastStep),
            (k, row) => FinalState.Write(ensemble.Verdicts[k], row, until, lastStep > 0 ? steps + 1 : steps),
            cancellation);
    }

    private IntegrationInterval TrajectoryOf(Ensemble ensemble, int k) =>
        FinalState.Paced(dynamics, dynamics.Launch(ensemble.Point(k), ensemble.Start(k)) with { Duration = until });

    // Whatever stops a trajectory early, the host meets again and explains.
    private void Iterated(Ensemble ensemble, CancellationToken cancellation)
    {
        var stopped = new List<int>();
        void Read(int k, ReadOnlySpan<double> row)
        {
            if (IterationProgram.Read(row) is { } y)
                FinalState.Write(ensemble.Verdicts[k], dynamics.StateOf(y), until, (long)until);
            else
                stopped.Add(k);
        }

        backends.For(Precision.Double).Run(
            dynamics.Programs.Iteration.Program, ensemble.Count, (k, row) => IterationProgram.WriteInputs(TrajectoryOf(ensemble, k), row),
            Read, cancellation);
        var verdicts = flow.RunAll(
            stopped.Count, k => FinalState.Reach(flow, dynamics, TrajectoryOf(ensemble, stopped[k]), 0), cancellation);
        foreach (var (k, verdict) in stopped.Zip(verdicts))
            ensemble.Verdicts[k].Set(verdict);
    }

    // The first pass is one interval, so it ends on the first switch in time, or just before the first pulse.
    private IntegrationInterval FirstInterval(IntegrationInterval trajectory)
    {
        var season = dynamics.Forcing.At(trajectory.Parameters);
        return trajectory with
        {
            MaxStep = Math.Min(trajectory.MaxStep, season.MaxStep),
            Duration = Math.Clamp(
                season.Pulses.Select(pulse => pulse.JustBefore(pulse.First)).Append(season.Switches.Next(0).Before).Min(), 0, until),
            StepLimit = dynamics.Field.HasDelays ? trajectory.StepLimit : Math.Min(FirstPassSteps, trajectory.StepLimit),
        };
    }

    private void Adaptive(Ensemble ensemble, CancellationToken cancellation)
    {
        IntegrationInterval TrajectoryOf(int k) => this.TrajectoryOf(ensemble, k);
        var program = dynamics.Programs.For(dynamics.Limits);
        var unfinished = new List<(int Index, IntervalEnd End)>();
        backends.For(Precision.Double).Run(program.Program, ensemble.Count, Write, Read, cancellation);

        var verdicts = flow.RunAll(unfinished.Count, k => Finish(unfinished[k].Index, unfinished[k].End), cancellation);
        foreach (var ((k, _), verdict) in unfinished.Zip(verdicts))
            ensemble.Verdicts[k].Set(verdict);

        void Write(int k, Span<double> row) => program.WriteInputs(FirstInterval(TrajectoryOf(k)), row);

        void Read(int k, ReadOnlySpan<double> row)
        {
            var end = program.Read(row);
            if (end.Status == Status.OutOfTime && (!dynamics.Forcing.IsPresent || FirstInterval(TrajectoryOf(k)).Duration == until))
                FinalState.Write(ensemble.Verdicts[k], dynamics.StateOf(end.Y), until, end.Steps);
            else
                unfinished.Add((k, end));
        }

        // A history stays on its device, so a trajectory with delays starts again.
        Task<Verdict> Finish(int k, IntervalEnd end) => dynamics.Field.HasDelays ? FinalState.Reach(flow, dynamics, TrajectoryOf(k), 0)
            : FinalState.Reach(
                flow, dynamics, TrajectoryOf(k) with { Y = end.Y, Peak = end.Peak, Time = end.Elapsed, Step = end.Step }, end.Steps);
    }
}
