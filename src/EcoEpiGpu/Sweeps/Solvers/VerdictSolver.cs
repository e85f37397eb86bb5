using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Integrators.Motions;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Takes a batch through the <see cref="Passes"/>, each trajectory as far as it needs. Single precision, if asked for, settles what it is
/// sure of, and double precision starts the rest afresh. The few that no kernel settles get the reference classifier, on the processor's
/// vectors.
/// </summary>
internal sealed class VerdictSolver(TrajectoryStates trajectories, WorkerBackends backends, IFlow flow, bool keepsEvidence,
    bool keepsCyclePoints, CancellationToken cancellation)
{
    /// <summary>
    /// Single precision is tried only on starts within this factor of 1, which leaves room in its range for the dynamics.
    /// </summary>
    private const double SingleRange = 1e9;

    /// <summary>Evidence is added to this many attractors, in this many steps each.</summary>
    private const int MostExplained = 32, EvidenceSteps = 500_000;

    private readonly ModelDynamics dynamics = trajectories.Dynamics;
    private readonly Passes passes = new(trajectories, backends, keepsEvidence || keepsCyclePoints, cancellation);

    /// <summary>Whether a pass goes on from the one before. If not, each starts again, and those that need to go on are left out.</summary>
    private bool Resumes => dynamics.Programs.Resumes;

    /// <summary>Decides every trajectory, and gives the number that needed the reference classifier.</summary>
    public int Solve()
    {
        if (dynamics.Programs.HasVerdicts)
        {
            if (dynamics.Forcing.IsPresent)
                PassDates(trajectories.Open(trajectory => trajectory.Season.Date > 0 && !double.IsNaN(trajectory.Season.Period)));
            FirstPass();
            RunLong();
            if (Resumes)
                LookFurther();
            else
                GiveUp(trajectories.Open(trajectory => !NeedsHost(trajectory.Status)));
        }
        int finishedOnHost = FinishOnHost(trajectories.Open(_ => true));
        if (Resumes && keepsCyclePoints)
            AddCyclePoints();
        else if (Resumes)
            MeasureRates();
        return finishedOnHost;
    }

    // No kernel has run, a pole or a vanishing ratio needs a rule that they lack, or an implicit step may have overshot.
    private static bool NeedsHost(Status status) => status is Status.Fresh or Status.Vanishing or Status.Escaped or >= Status.Event;

    private static bool FitsSingle(ReadOnlySpan<double> start)
    {
        foreach (double x in start)
        {
            if (Math.Abs(x) is not (0 or (> 1 / SingleRange and < SingleRange)))
                return false;
        }
        return true;
    }

    private bool IsInTrough(TrajectoryState trajectory) => Enumerable.Range(0, dynamics.Size).Any(i =>
        dynamics.IsLogarithmic(i) && !dynamics.IsAbsent(i, trajectory.Y[i])
            && trajectory.Y[i] < trajectory.Peak[i] - Thresholds.FadedDepth);

    private void PassDates(List<int> dated)
    {
        if (!Resumes)
        {
            foreach (var trajectory in dated.Select(k => trajectories[k]))
            {
                if (ModelPrograms.StopsBefore(trajectory.Season.Date, trajectory.Season) is not { } stops)
                    continue;
                var way = new WayToDate(stops, Math.Min(trajectory.Limits.MaxStep, trajectory.Season.MaxStep));
                trajectory.PassDate(OneOffChanges.After(trajectory.Whole, trajectory.Season.Date), way);
            }
            return;
        }
        flow.RunAll(dated.Count, k => TakeToDate(trajectories[dated[k]]), cancellation);
    }

    private async Task<bool> TakeToDate(TrajectoryState trajectory)
    {
        var (whole, date) = (trajectory.Whole, trajectory.Season.Date);
        var integrator = new Integrator(flow, dynamics, whole);
        var verdict = await OneOffChanges.Pass(integrator);
        trajectory.Steps = integrator.Steps;
        if (verdict is null)
            trajectory.PassDate(OneOffChanges.After(whole, date) with { Y = integrator.Y, Peak = integrator.Peak }, null);
        else
            trajectory.Decide(verdict, verdict.Time);
        return verdict is null;
    }

    private void FirstPass()
    {
        var method = dynamics.Limits.Method;
        if (!backends.Precision.IsDouble && dynamics.Programs.WhyDouble is null)
            passes.FirstPass(Precision.Single, method, trajectories.Open(one => one.IsUnforced && FitsSingle(one.Start)));
        passes.FirstPass(Precision.Double, method, trajectories.Open(trajectory => trajectory.IsUnforced));
        passes.FirstPass(Precision.Double, Method.Rosenbrock, trajectories.Open(trajectory => trajectory.Status == Status.Stiff));
    }

    // The host confirms adaptively what fixed steps leave open, if it can take it up.
    private void RunLong()
    {
        foreach (var method in (Method[])[Resumes ? Method.DormandPrince : dynamics.Limits.Method, Method.Rosenbrock])
        {
            bool IsDue(TrajectoryState one) =>
                one.Status is Status.Fresh or Status.OutOfSteps or Status.HandedOn or Status.Stiff && one.Method == method
                    && one.StepsLeft > 0;
            passes.RunLong(method, forced: false, trajectories.Open(trajectory => trajectory.IsUnforced && IsDue(trajectory)));
            passes.RunLong(method, forced: true, trajectories.Open(trajectory => trajectory.Season.IsPeriodic && IsDue(trajectory)));
        }
    }

    private void LookFurther()
    {
        passes.FindHeteroclinic(trajectories.Open(one => one.IsUnforced && one.Method != Method.RungeKutta4 && IsInTrough(one)));
        if (keepsEvidence)
            AddEvidence();
    }

    // The host would have to start them again, with the same tests and tens of times slower.
    private void GiveUp(List<int> open)
    {
        foreach (var trajectory in open.Select(k => trajectories[k]))
        {
            var status = trajectory.StepsLeft <= 0 ? Status.OutOfSteps
                : trajectory.Status != Status.Unsettled ? trajectory.Status
                : trajectory.Reached >= trajectory.Limits.Duration ? Status.OutOfTime
                : Status.TooDeep;
            trajectory.Decide(Reasons.Undecided(Reasons.Of(status)), trajectory.Reached);
        }
    }

    // At so loose a tolerance, stability holds explicit steps back on most cycles. Only a large model's implicit steps cost more.
    private void MeasureRates()
    {
        if (dynamics.Programs.IsLarge)
            passes.MeasureRates(Method.DormandPrince, trajectories.Where(cycle => cycle is { UnmeasuredPeriod: > 0, IsImplicit: false }));
        passes.MeasureRates(Method.Rosenbrock, trajectories.Where(cycle => cycle.UnmeasuredPeriod > 0));
    }

    private void AddCyclePoints()
    {
        foreach (var cycle in trajectories.Where(one => one.Verdict.Regime == Regime.LimitCycle).Select(k => trajectories[k]))
        {
            var verdict = cycle.Verdict;
            double[] highest = verdict.Max.ToArray(), end = dynamics.Verdicts.InModelOrder(dynamics.ValuesOf(cycle.Y.ToArray()));
            verdict.Evidence = verdict.Evidence is { Point.Count: > 0 } ? verdict.Evidence : new Evidence
            {
                Point = [.. end.Select((value, i) => highest[i] == 0 && value > 0 ? 0 : value)],
                Date = cycle.Date,
            };
        }
    }

    // The verdict stays the kernels'. The reference classifier, from where they stopped, only adds the spectrum, if it finds
    // the same attractor.
    private void AddEvidence()
    {
        List<TrajectoryState> settled = [];
        foreach (int k in trajectories.Where(trajectory => !trajectory.IsOpen))
        {
            var verdict = trajectories[k].Verdict;
            if (verdict.Regime is Regime.Extinction or Regime.Equilibrium or Regime.LimitCycle
                && settled.Count < MostExplained && !settled.Exists(first => Attractors.AreSame(first.Verdict, verdict)))
                settled.Add(trajectories[k]);
        }
        var found = flow.RunAll(
            settled.Count, k => ReferenceClassifier.Judge(flow, dynamics, settled[k].Ahead with { StepLimit = EvidenceSteps }),
            cancellation);
        foreach (var (trajectory, again) in settled.Zip(found))
        {
            var verdict = trajectory.Verdict;
            verdict.Evidence = Attractors.AreSame(verdict.ToVerdict(), again) ? again.Evidence : verdict.Evidence;
        }
    }

    private int FinishOnHost(List<int> open)
    {
        var found = flow.RunAll(
            open.Count, k => ReferenceClassifier.Judge(flow, dynamics, trajectories[open[k]].Safe, trajectories[open[k]].Steps),
            cancellation);
        foreach (var (trajectory, verdict) in open.Select(k => trajectories[k]).Zip(found))
        {
            trajectory.DecideOnHost(verdict);
            if (verdict is not { Rate: null, Period: { } period, Evidence.Coordinates: var y } || !trajectory.IsUnforced)
                continue;
            trajectory.MoveTo(y, [.. trajectory.Peak.ToArray().Zip(y, Math.Max)], time: 0, step: 0);
            string[] extinct = verdict.Extinct.Split('+');
            double[] dying = [.. y.Select((_, i) => i < dynamics.Ode.Kept.Length && extinct.Contains(dynamics.Ode.States[i].Name) ? 1 : 0)];
            double invasion = verdict.Evidence.InvasionRates.Where(rate => rate < 0).Append(double.NegativeInfinity).Max();
            trajectory.AskForRate(dying, invasion * period, period);
        }
        return open.Count;
    }
}
