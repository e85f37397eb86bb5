using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Inquiries;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Trajectories;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// The fast path to verdicts, in passes. Single precision, if asked for, settles what it is sure of; double precision
/// starts the rest afresh; and what is still open goes on to an inquiry, on the processor's vectors.
/// </summary>
internal sealed class VerdictSolver(ModelDynamics dynamics, Workplace workplace, IFlow flow)
{
    /// <summary>
    /// Single precision is tried only on starts within this factor of 1, which leaves room in its range for the dynamics.
    /// </summary>
    private const double SingleRange = 1e9;

    /// <summary>How many trajectories have needed an inquiry.</summary>
    public long Inquiries { get; private set; }

    public Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        var verdicts = new Verdict?[origins.Count];
        Leg[] journeys = [.. origins.Select(origin => dynamics.Launch(origin.Point, origin.Start))];
        var steps = new long[origins.Count];
        int[] Open() => [.. Enumerable.Range(0, verdicts.Length).Where(k => verdicts[k] is null)];

        void Screen(Precision precision, int[] which)
        {
            var screen = dynamics.Programs.Screen(precision);
            workplace.For(precision)
                .Run(screen.Program, which.Length, (k, row) => screen.WriteInputs(journeys[which[k]], row), Read, cancellation);

            void Read(int k, ReadOnlySpan<double> row)
            {
                var result = screen.Read(row);
                int at = which[k];
                verdicts[at] = Settled(result, journeys[at].Parameters, precision);
                if (verdicts[at] is null && precision.IsDouble)
                    (journeys[at], steps[at]) = (Resumed(journeys[at], result), result.Steps);
            }
        }

        bool FitsSingle(int k) => Array.TrueForAll(origins[k].Start, x => Math.Abs(x) is 0 or (> 1 / SingleRange and < SingleRange));
        if (dynamics.Programs.CanScreen && !workplace.Precision.IsDouble)
            Screen(Precision.Single, Array.FindAll(Open(), FitsSingle));
        if (dynamics.Programs.CanScreen && Open() is { Length: > 0 } doubtful)
            Screen(Precision.Double, doubtful);

        int[] open = Open();
        Inquiries += open.Length;
        var found = flow.RunAll(open.Length, k => Inquiry.Judge(flow, dynamics, journeys[open[k]], steps[open[k]]), cancellation);
        for (int k = 0; k < open.Length; k++)
            verdicts[open[k]] = found[k];
        return verdicts!;
    }

    private static Leg Resumed(Leg journey, Screened result) => journey with
    {
        Y = result.Y.ToArray(),
        Peak = result.Peak.ToArray(),
        Time = result.Time,
        Step = result.Step,
        Method = result.Status == Status.Stiff ? Method.Rosenbrock : journey.Method,
    };

    private Verdict? Settled(Screened result, double[] parameters, Precision precision) => (result.Status switch
    {
        Status.Equilibrium => dynamics.Verdicts.AtRest(result.Root.ToArray(), parameters) with { Rate = result.Rate },
        Status.Cycle => OnCycle(result),
        Status.Escaped when precision.IsDouble => new Verdict(Regime.Unbounded),
        Status.StepTooLong when precision.IsDouble => Reasons.Undecided(Reasons.Of(result.Status)),
        >= Status.Event when precision.IsDouble && dynamics.EventOf(result.Status)!.Kind != EventKind.Pole =>
            dynamics.Halted(result.Status, parameters, result.Y.ToArray(), result.Peak.ToArray(), result.Time),
        _ => null,
    }) is { } verdict ? verdict with { Time = result.Time, Steps = result.Steps } : null;

    private Verdict OnCycle(Screened result)
    {
        Span<bool> dead = stackalloc bool[dynamics.Size];
        double growth = Math.Log(result.Multiplier);
        for (int i = 0; i < dead.Length; i++)
        {
            dead[i] = result.Dying[i] != 0;
            growth = dead[i] && result.Drift[i] < 0 ? Math.Max(growth, result.Drift[i]) : growth;
        }
        var verdict = dynamics.Verdicts.Moving(Regime.LimitCycle, dead, result.Period, result.Integral, result.Low, result.High);
        return verdict with
        {
            Period = verdict.Regime == Regime.LimitCycle ? result.Period : null,
            Rate = result.Multiplier > 0 ? growth / result.Period : null,
        };
    }
}
