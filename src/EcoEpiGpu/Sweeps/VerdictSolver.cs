using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Inquiries;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Trajectories;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// The fast path to the verdicts on one batch, in passes. Single precision, if asked for, settles what it is sure of, and double precision
/// starts the rest afresh. Stiff trajectories go on with another method, and those that keep moving with their tangent. What is still open
/// goes to an inquiry, on the processor's vectors.
/// </summary>
internal sealed class VerdictSolver
{
    /// <summary>
    /// Single precision is tried only on starts within this factor of 1, which leaves room in its range for the dynamics.
    /// </summary>
    private const double SingleRange = 1e9;

    /// <summary>
    /// A cycle of more laps can amplify errors so much on its way round that only shooting gives its rate and least period.
    /// </summary>
    private const int MostLapsUnshot = 8;

    private readonly ModelDynamics dynamics;
    private readonly Workplace workplace;
    private readonly IReadOnlyList<Origin> origins;
    private readonly CancellationToken cancellation;
    private readonly KernelVerdicts reader;
    private readonly Verdict?[] verdicts;
    private readonly Leg[] journeys;
    private readonly Status[] statuses;
    private readonly long[] steps;

    public VerdictSolver(ModelDynamics dynamics, Workplace workplace, IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        (this.dynamics, this.workplace, this.origins, this.cancellation) = (dynamics, workplace, origins, cancellation);
        reader = new KernelVerdicts(dynamics);
        journeys = [.. origins.Select(origin => dynamics.Launch(origin.Point, origin.Start))];
        (verdicts, statuses, steps) = (new Verdict?[journeys.Length], new Status[journeys.Length], new long[journeys.Length]);
    }

    /// <summary>How many trajectories have needed an inquiry.</summary>
    public long Inquiries { get; private set; }

    public Verdict[] Solve(IFlow flow)
    {
        var programs = dynamics.Programs;
        bool FitsSingle(int k) => Array.TrueForAll(origins[k].Start, x => Math.Abs(x) is 0 or (> 1 / SingleRange and < SingleRange));
        if (programs.CanScreen && !workplace.Precision.IsDouble)
            Screen(Precision.Single, journeys[0].Method, Open(FitsSingle));
        if (programs.CanScreen)
        {
            Screen(Precision.Double, journeys[0].Method, Open(_ => true));
            Screen(Precision.Double, Method.Rosenbrock, Open(k => statuses[k] == Status.Stiff));
        }
        bool KeepsMoving(int k) => statuses[k] == Status.OutOfSteps && journeys[k].Method == Method.DormandPrince;
        if (programs.CanRunLong)
            RunLong(Open(k => dynamics.Forcing.IsPresent || KeepsMoving(k)));

        int[] open = Open(_ => true);
        Inquiries = open.Length;
        var found = flow.RunAll(open.Length, k => Inquiry.Judge(flow, dynamics, journeys[open[k]], steps[open[k]]), cancellation);
        for (int k = 0; k < open.Length; k++)
            verdicts[open[k]] = found[k];
        return verdicts!;
    }

    // An inquiry has the whole monodromy matrix, and so may still measure it.
    private static bool LacksRate(Verdict verdict) =>
        verdict is { Regime: Regime.LimitCycle or Regime.Equilibrium or Regime.Extinction, Rate: null };

    private int[] Open(Func<int, bool> condition) =>
        [.. Enumerable.Range(0, verdicts.Length).Where(k => verdicts[k] is null && condition(k))];

    private Leg Rest(int k) => steps[k] == 0 ? journeys[k] : journeys[k] with { StepLimit = journeys[k].StepLimit - steps[k] };

    private void Screen(Precision precision, Method method, int[] which)
    {
        if (which.Length == 0)
            return;
        var screen = dynamics.Programs.Screen(precision, method);
        workplace.For(precision).Run(screen.Program, which.Length, (k, row) => screen.WriteInputs(Rest(which[k]), row), Read, cancellation);

        void Read(int k, ReadOnlySpan<double> row)
        {
            var result = screen.Read(row);
            int at = which[k];
            if (!precision.IsDouble && result.Status is not (Status.Equilibrium or Status.Cycle))
                return;
            var verdict = reader.Of(result, journeys[at].Parameters);

            // Long implicit steps can carry a slow drift to where rounding hides it, so an inquiry starts from before them.
            if (method == Method.Rosenbrock && (verdict is null or { Regime: Regime.Unbounded } || LacksRate(verdict)))
                return;
            (statuses[at], steps[at]) = (result.Status, steps[at] + result.Steps);
            if (verdict is not null)
                verdicts[at] = verdict with { Time = result.Time, Steps = steps[at] };
            else
                Resume(at, result.Y.ToArray(), result.Peak.ToArray(), result.Time, result.Step);
        }
    }

    private void RunLong(int[] candidates)
    {
        var seasons = Array.ConvertAll(candidates, k => dynamics.Forcing.At(journeys[k].Parameters));
        var pieces = Array.ConvertAll(seasons, season => dynamics.Forcing.IsPresent ? season.Pieces(dynamics.Programs.Pieces) : []);
        int[] which = [.. Enumerable.Range(0, candidates.Length)
            .Where(c => pieces[c] is not null && steps[candidates[c]] < journeys[candidates[c]].StepLimit)];
        if (which.Length == 0)
            return;
        var program = dynamics.Programs.LongRun;
        workplace.For(Precision.Double)
            .Run(program.Program, which.Length, (k, row) => Write(which[k], row), (k, row) => Read(which[k], row), cancellation);

        // With no season to limit them, the steps of a trajectory that comes to rest would take time to infinity.
        void Write(int c, Span<double> row)
        {
            var leg = Rest(candidates[c]);
            double longest = seasons[c].IsPeriodic ? seasons[c].MaxStep : leg.Time;
            program.WriteInputs(leg with { MaxStep = Math.Min(leg.MaxStep, longest) }, pieces[c], row);
        }

        void Read(int c, ReadOnlySpan<double> row)
        {
            var (run, at) = (program.Read(row), candidates[c]);
            (statuses[at], steps[at]) = (run.Status, steps[at] + run.Steps);
            bool isLong = run is { Status: Status.Cycle, Laps: > MostLapsUnshot };
            if (!isLong && reader.Of(run, journeys[at].Parameters, seasons[c]) is { } verdict && !LacksRate(verdict))
                verdicts[at] = verdict with { Time = run.Time, Steps = steps[at] };
            // A trajectory that never finished a lap has only coasted, and its totals have drifted meanwhile.
            else if (seasons[c].IsPeriodic || !run.LapStart.SequenceEqual(journeys[at].Y))
                Resume(at, seasons[c].IsPeriodic ? run.LapStart : run.Y, run.Peak, run.Time, step: 0);
        }
    }

    private void Resume(int k, double[] y, double[] peak, double time, double step) => journeys[k] = journeys[k] with
    {
        Y = y,
        Peak = peak,
        Time = time,
        Step = step,
        Method = statuses[k] == Status.Stiff ? Method.Rosenbrock : journeys[k].Method,
    };
}
