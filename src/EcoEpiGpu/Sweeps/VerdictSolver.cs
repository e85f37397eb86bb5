using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Inquiries;
using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Trajectories;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// Takes a batch through the <see cref="Passes"/>, each trajectory as far as it needs. Single precision, if asked for, settles what it is
/// sure of, and double precision starts the rest afresh. The few that no kernel settles get an inquiry, on the processor's vectors.
/// </summary>
internal sealed class VerdictSolver(
    ModelDynamics dynamics, Workplace workplace, IFlow flow, bool keepsEvidence, CancellationToken cancellation)
{
    /// <summary>
    /// Single precision is tried only on starts within this factor of 1, which leaves room in its range for the dynamics.
    /// </summary>
    private const double SingleRange = 1e9;

    /// <summary>Evidence is added to this many attractors, in this many steps each.</summary>
    private const int MostExplained = 32, EvidenceSteps = 500_000;

    private readonly Passes passes = new(dynamics, workplace, keepsEvidence, cancellation);
    private Journey[] journeys = [];

    /// <summary>How many trajectories have needed an inquiry.</summary>
    public long Inquiries { get; private set; }

    public Verdict[] Solve(IReadOnlyList<Origin> origins)
    {
        journeys = [.. origins.Select(Launch)];
        if (dynamics.Programs.HasVerdicts)
        {
            PassDates(Open(journey => journey.Season.Date > 0 && !double.IsNaN(journey.Season.Period)));
            Screen(origins);
            RunLong();
            passes.FindHeteroclinic(
                Open(journey => journey.IsUnforced && journey.Ahead.Method != Method.RungeKutta4 && IsInTrough(journey)));
            if (keepsEvidence)
                AddEvidence();
        }
        Inquire(Open(_ => true));
        MeasureRates();
        return Array.ConvertAll(journeys, journey => journey.Verdict!);
    }

    private Journey Launch(Origin origin)
    {
        var start = dynamics.Launch(origin.Point, origin.Start);
        return new Journey(start, dynamics.Forcing.At(start.Parameters));
    }

    private Journey[] Open(Func<Journey, bool> condition) =>
        Array.FindAll(journeys, journey => journey.Verdict is null && condition(journey));

    private bool IsInTrough(Journey journey) => journey.Ahead.Y.Where((y, i) =>
        dynamics.IsLogarithmic(i) && !dynamics.IsAbsent(i, y) && y < journey.Ahead.Peak[i] - Thresholds.FadedDepth).Any();

    private void PassDates(Journey[] dated)
    {
        var ends = flow.RunAll(dated.Length, k => Prelude.Run(flow, dynamics, dated[k].Whole, steps: 0), cancellation);
        foreach (var (journey, (after, steps, verdict)) in dated.Zip(ends))
        {
            (journey.Steps, journey.Verdict) = (steps, verdict);
            journey.PassDate(after, dynamics.Forcing.At(after.Parameters));
        }
    }

    private void Screen(IReadOnlyList<Origin> origins)
    {
        var method = journeys[0].Whole.Method;
        if (!workplace.Precision.IsDouble && !dynamics.Programs.IsLarge)
        {
            bool Fits(int k) => Array.TrueForAll(origins[k].Start, x => Math.Abs(x) is 0 or (> 1 / SingleRange and < SingleRange));
            passes.Screen(
                Precision.Single, method, [.. journeys.Where((journey, k) => journey.Verdict is null && journey.IsUnforced && Fits(k))]);
        }
        passes.Screen(Precision.Double, method, Open(journey => journey.IsUnforced));
        passes.Screen(Precision.Double, Method.Rosenbrock, Open(journey => journey.Status == Status.Stiff));
    }

    private void RunLong()
    {
        foreach (var method in (Method[])[Method.DormandPrince, Method.Rosenbrock])
        {
            bool IsDue(Journey journey) => journey.Status is Status.Fresh or Status.OutOfSteps or Status.Stiff
                && journey.Ahead.Method == method && journey.Steps < journey.Ahead.StepLimit;
            passes.RunLong(method, forced: false, Open(journey => journey.IsUnforced && IsDue(journey)));
            passes.RunLong(method, forced: true, Open(journey => journey.Season.IsPeriodic && IsDue(journey)));
        }
    }

    // At so loose a tolerance, stability holds explicit steps back on most cycles. Only a large model's implicit steps cost more.
    private void MeasureRates()
    {
        Journey[] Unmeasured(Func<Journey, bool> condition) =>
            Array.FindAll(journeys, journey => journey.Unmeasured is not null && condition(journey));
        if (dynamics.Programs.IsLarge)
            passes.MeasureRates(Method.DormandPrince, Unmeasured(journey => journey.Ahead.Method != Method.Rosenbrock));
        passes.MeasureRates(Method.Rosenbrock, Unmeasured(_ => true));
    }

    // The verdict stays the kernels'. An inquiry from where they stopped only adds the spectrum, if it finds the same attractor.
    private void AddEvidence()
    {
        List<Journey> settled = [];
        foreach (var journey in journeys)
        {
            if (journey.Verdict is { Regime: Regime.Extinction or Regime.Equilibrium or Regime.LimitCycle } verdict
                && settled.Count < MostExplained && !settled.Exists(first => Attractors.AreSame(first.Verdict!, verdict)))
                settled.Add(journey);
        }
        var found = flow.RunAll(
            settled.Count, k => Inquiry.Judge(flow, dynamics, settled[k].Ahead with { StepLimit = EvidenceSteps }), cancellation);
        foreach (var (journey, again) in settled.Zip(found).Where(pair => Attractors.AreSame(pair.First.Verdict!, pair.Second)))
            journey.Verdict = journey.Verdict! with { Evidence = again.Evidence };
    }

    private void Inquire(Journey[] open)
    {
        Inquiries += open.Length;
        var found = flow.RunAll(open.Length, k => Inquiry.Judge(flow, dynamics, open[k].Safe, open[k].Steps), cancellation);
        foreach (var (journey, verdict) in open.Zip(found))
        {
            (journey.Verdict, journey.Steps) = (verdict with { Time = journey.Date + verdict.Time }, verdict.Steps);
            if (verdict is not { Rate: null, Period: { } period, Evidence.Coordinates: var y } || !journey.IsUnforced)
                continue;
            journey.MoveTo(y, [.. journey.Ahead.Peak.Zip(y, Math.Max)], time: 0, step: 0);
            string[] extinct = verdict.Extinct.Split('+');
            double[] dying = [.. y.Select((_, i) => i < dynamics.Ode.Kept.Length && extinct.Contains(dynamics.Ode.States[i].Name) ? 1 : 0)];
            double invasion = verdict.Evidence.InvasionRates.Where(rate => rate < 0).Append(double.NegativeInfinity).Max();
            journey.Unmeasured = (dying, invasion * period, period);
        }
    }
}
