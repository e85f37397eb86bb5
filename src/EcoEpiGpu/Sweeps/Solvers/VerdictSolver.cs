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
/// Takes a batch through the <see cref="Passes"/>, each trajectory as far as it needs. Single precision, if asked for, settles what it is
/// sure of, and double precision starts the rest afresh. The few that no kernel settles get an inquiry, on the processor's vectors.
/// </summary>
internal sealed class VerdictSolver(Journeys journeys, Workplace workplace, IFlow flow, bool keepsEvidence, CancellationToken cancellation)
{
    /// <summary>
    /// Single precision is tried only on starts within this factor of 1, which leaves room in its range for the dynamics.
    /// </summary>
    private const double SingleRange = 1e9;

    /// <summary>Evidence is added to this many attractors, in this many steps each.</summary>
    private const int MostExplained = 32, EvidenceSteps = 500_000;

    private readonly ModelDynamics dynamics = journeys.Dynamics;
    private readonly Passes passes = new(journeys, workplace, keepsEvidence, cancellation);

    /// <summary>Decides every journey, and gives the number that needed an inquiry.</summary>
    public int Solve()
    {
        if (dynamics.Programs.HasVerdicts)
        {
            if (dynamics.Forcing.IsPresent)
                PassDates(journeys.Open(journey => journey.Season.Date > 0 && !double.IsNaN(journey.Season.Period)));
            Screen();
            RunLong();
            passes.FindHeteroclinic(
                journeys.Open(journey => journey.IsUnforced && journey.Method != Method.RungeKutta4 && IsInTrough(journey)));
            if (keepsEvidence)
                AddEvidence();
        }
        int inquiries = Inquire(journeys.Open(_ => true));
        MeasureRates();
        return inquiries;
    }

    private static bool FitsSingle(ReadOnlySpan<double> start)
    {
        foreach (double x in start)
        {
            if (Math.Abs(x) is not (0 or (> 1 / SingleRange and < SingleRange)))
                return false;
        }
        return true;
    }

    private bool IsInTrough(Journey journey) => Enumerable.Range(0, dynamics.Size).Any(i =>
        dynamics.IsLogarithmic(i) && !dynamics.IsAbsent(i, journey.Y[i]) && journey.Y[i] < journey.Peak[i] - Thresholds.FadedDepth);

    private void PassDates(List<int> dated)
    {
        var ends = flow.RunAll(dated.Count, k => Prelude.Run(flow, dynamics, journeys[dated[k]].Whole, steps: 0), cancellation);
        foreach (var (k, (after, steps, verdict)) in dated.Zip(ends))
        {
            journeys[k].Steps = steps;
            if (verdict is not null)
                journeys[k].Decide(verdict, verdict.Time);
            journeys[k].PassDate(after, dynamics.Forcing.At(after.Parameters));
        }
    }

    private void Screen()
    {
        var method = dynamics.Limits.Method;
        if (!workplace.Precision.IsDouble && !dynamics.Programs.IsLarge)
            passes.Screen(Precision.Single, method, journeys.Open(journey => journey.IsUnforced && FitsSingle(journey.Start)));
        passes.Screen(Precision.Double, method, journeys.Open(journey => journey.IsUnforced));
        passes.Screen(Precision.Double, Method.Rosenbrock, journeys.Open(journey => journey.Status == Status.Stiff));
    }

    private void RunLong()
    {
        foreach (var method in (Method[])[Method.DormandPrince, Method.Rosenbrock])
        {
            bool IsDue(Journey journey) =>
                journey.Status is Status.Fresh or Status.OutOfSteps or Status.Stiff && journey.Method == method && journey.StepsLeft > 0;
            passes.RunLong(method, forced: false, journeys.Open(journey => journey.IsUnforced && IsDue(journey)));
            passes.RunLong(method, forced: true, journeys.Open(journey => journey.Season.IsPeriodic && IsDue(journey)));
        }
    }

    // At so loose a tolerance, stability holds explicit steps back on most cycles. Only a large model's implicit steps cost more.
    private void MeasureRates()
    {
        if (dynamics.Programs.IsLarge)
            passes.MeasureRates(Method.DormandPrince, journeys.Where(cycle => cycle is { UnmeasuredPeriod: > 0, IsImplicit: false }));
        passes.MeasureRates(Method.Rosenbrock, journeys.Where(cycle => cycle.UnmeasuredPeriod > 0));
    }

    // The verdict stays the kernels'. An inquiry from where they stopped only adds the spectrum, if it finds the same attractor.
    private void AddEvidence()
    {
        List<Journey> settled = [];
        foreach (int k in journeys.Where(journey => !journey.IsOpen))
        {
            var verdict = journeys[k].Verdict;
            if (verdict.Regime is Regime.Extinction or Regime.Equilibrium or Regime.LimitCycle
                && settled.Count < MostExplained && !settled.Exists(first => Attractors.AreSame(first.Verdict, verdict)))
                settled.Add(journeys[k]);
        }
        var found = flow.RunAll(
            settled.Count, k => Inquiry.Judge(flow, dynamics, settled[k].Ahead with { StepLimit = EvidenceSteps }), cancellation);
        foreach (var (journey, again) in settled.Zip(found))
        {
            var verdict = journey.Verdict;
            verdict.Evidence = Attractors.AreSame(verdict.ToVerdict(), again) ? again.Evidence : verdict.Evidence;
        }
    }

    private int Inquire(List<int> open)
    {
        var found = flow.RunAll(
            open.Count, k => Inquiry.Judge(flow, dynamics, journeys[open[k]].Safe, journeys[open[k]].Steps), cancellation);
        foreach (var (journey, verdict) in open.Select(k => journeys[k]).Zip(found))
        {
            journey.Steps = verdict.Steps;
            journey.Decide(verdict, verdict.Time);
            if (verdict is not { Rate: null, Period: { } period, Evidence.Coordinates: var y } || !journey.IsUnforced)
                continue;
            journey.MoveTo(y, [.. journey.Peak.ToArray().Zip(y, Math.Max)], time: 0, step: 0);
            string[] extinct = verdict.Extinct.Split('+');
            double[] dying = [.. y.Select((_, i) => i < dynamics.Ode.Kept.Length && extinct.Contains(dynamics.Ode.States[i].Name) ? 1 : 0)];
            double invasion = verdict.Evidence.InvasionRates.Where(rate => rate < 0).Append(double.NegativeInfinity).Max();
            journey.AskForRate(dying, invasion * period, period);
        }
        return open.Count;
    }
}
