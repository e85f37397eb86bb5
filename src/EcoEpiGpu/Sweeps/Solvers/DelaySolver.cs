using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Takes a batch with delays through the long run. A history stays on its device, so a trajectory that must go on starts again: with a
/// longer history if it filled its own, and a shorter reach if its calm was no proof of rest.
/// </summary>
internal sealed class DelaySolver(TrajectoryStates trajectories, WorkerBackends backends, IFlow flow, CancellationToken cancellation)
{
    private readonly ModelDynamics dynamics = trajectories.Dynamics;
    private readonly KernelVerdicts reader = new(trajectories.Dynamics);
    private readonly int longest = trajectories.Dynamics.Field.HistoryCapacity();

    /// <summary>Decides every trajectory, and gives the number that needed the reference classifier.</summary>
    public int Solve()
    {
        List<Attempt> attempts =
            [.. trajectories.Open(HasKernel).Select(k => new Attempt(k, Delays.UsualSteps, DelayedRest.FirstReach(dynamics)))];
        while (attempts.Count > 0)
            attempts = [.. attempts.GroupBy(one => (trajectories[one.Index].IsUnforced, one.History)).SelectMany(alike => Run([.. alike]))];

        var open = trajectories.Open(_ => true);
        var found = flow.RunAll(open.Count, k => ReferenceClassifier.Judge(flow, dynamics, trajectories[open[k]].Whole), cancellation);
        foreach (var (trajectory, verdict) in open.Select(k => trajectories[k]).Zip(found))
        {
            trajectory.Steps += verdict.Steps;
            trajectory.Decide(verdict, verdict.Time);
        }

        return open.Count;
    }

    private bool HasKernel(TrajectoryState trajectory) =>
        dynamics.Programs.HasVerdicts && (trajectory.IsUnforced || trajectory.Season.Pieces(dynamics.Programs.Pieces) is not null);

    // Gives the next attempts.
    private List<Attempt> Run(Attempt[] attempts)
    {
        var program = dynamics.Programs.LongRun(dynamics.Limits.Method, !trajectories[attempts[0].Index].IsUnforced, attempts[0].History);
        List<Attempt> next = [];
        backends.For(Precision.Double).Run(program.Program, attempts.Length, Write, Read, cancellation);
        return next;

        void Write(int k, Span<double> row)
        {
            var trajectory = trajectories[attempts[k].Index];
            var interval = trajectory.Ahead with { MaxStep = Math.Min(trajectory.Limits.MaxStep, trajectory.Season.MaxStep) };
            double search = interval.Method == Method.RungeKutta4 ? interval.Tolerance : dynamics.SearchTolerance;
            program.WriteInputs(
                interval, search, trajectory.Season.FirstPulses, trajectory.Season.Pieces(dynamics.Programs.Pieces), row,
                attempts[k].Reach);
        }

        void Read(int k, ReadOnlySpan<double> row)
        {
            if (Settle(attempts[k], program.Read(row)) is { } again)
                next.Add(again);
        }
    }

    // Null if the trajectory has had its last attempt.
    private Attempt? Settle(Attempt attempt, LongRun run)
    {
        var trajectory = trajectories[attempt.Index];
        if (run.Status == Status.HistoryFull && attempt.History < longest)
            return attempt with { History = longest };
        trajectory.Steps += run.Steps;
        var verdict = reader.Of(run, trajectory.Parameters, trajectory.Season);
        if (run.Status == Status.Calm)
        {
            (verdict, double reach) =
                new DelayedRest(dynamics, trajectory.Parameters.ToArray(), run.Low, run.High, run.Peak).Judge(attempt.Reach);
            if (verdict is null)
                return attempt with { Reach = reach };
        }

        // A pole, and species that vanish in a ratio, are left to the reference classifier.
        bool vanishes = run.Status == Status.Vanishing || (verdict?.Reason == Reasons.UnprovenRest && dynamics.IsInRatio.Contains(true));
        if (!vanishes && (verdict is not null || run.Status < Status.Event))
            trajectory.Decide(verdict ?? Reasons.Undecided(Reasons.Of(WhyStopped(run))), run.Time);
        return null;
    }

    private Status WhyStopped(LongRun run) =>
        run.Status != Status.Unsettled ? run.Status : run.Time >= dynamics.Limits.Duration ? Status.OutOfTime : Status.TooDeep;

    private sealed record Attempt(int Index, int History, double Reach);
}
