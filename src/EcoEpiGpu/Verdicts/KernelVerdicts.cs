using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.LongRuns;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Kernels.Screening;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>Reads a verdict from what a kernel has put out. Each method gives null if the kernel left the trajectory open.</summary>
internal sealed class KernelVerdicts(ModelDynamics dynamics)
{
    // A conserved total makes every attractor one of a family.
    private readonly bool isNeutral = dynamics.Ode.Totals.Mixes;

    public Verdict? Of(Screened result, double[] parameters) => result.Status switch
    {
        Status.Equilibrium => dynamics.Verdicts.AtRest(result.Root.ToArray(), parameters) with { Rate = isNeutral ? 0 : result.Rate },
        Status.Cycle => OnCycle(result),
        Status.StepTooLong => Reasons.Undecided(Reasons.Of(result.Status)),
        _ => Stopped(result.Status, parameters, result.Y, result.Peak, result.Time),
    };

    public Verdict? Of(LongRun run, double[] parameters, Season season)
    {
        if (run.Status is not (Status.Cycle or Status.Chaos))
            return Stopped(run.Status, parameters, run.Y, run.Peak, run.Clock);

        bool[] dead = Array.ConvertAll(run.Dying, dying => dying != 0);
        double[] invasion = [.. run.Change.Select((change, i) => dead[i] && change < 0 ? change / run.Elapsed : double.NaN)];
        var evidence = new Evidence { InvasionRates = dynamics.Verdicts.InModelOrder(invasion) };
        if (run.Status == Status.Chaos)
        {
            return dynamics.Verdicts.Moving(Regime.Chaos, dead, run.Elapsed, run.Integral, run.Low, run.High) with
            {
                Rate = run.Growth / run.Elapsed,
                Evidence = evidence with { RateError = run.ExponentError },
            };
        }

        double SizeOf(int i) => dynamics.IsLogarithmic(i) ? 1 : Math.Max(-run.Low[i], run.High[i]);
        bool Moves(int i) => !dead[i] && run.High[i] - run.Low[i] > Thresholds.LeastForcedSwing * SizeOf(i);
        var regime = Enumerable.Range(0, dynamics.Ode.Kept.Length).Any(Moves) ? Regime.LimitCycle : Regime.Equilibrium;
        var verdict = dynamics.Verdicts.Moving(regime, dead, run.Elapsed, run.Integral, run.Low, run.High);
        double growth = invasion.Where(double.IsFinite).Select(rate => rate * run.Elapsed).Append(run.Exponent).Max();
        bool isKnown = dynamics.Constraints.Length == 0 && (growth > run.Laps * Thresholds.LeastExponentPerLap || !dead.Contains(false));
        return verdict with
        {
            Period = verdict.Regime != Regime.LimitCycle ? null : season.IsPeriodic ? run.Laps * season.Period : run.Elapsed,
            Rate = isNeutral ? 0 : isKnown ? Math.Min(growth / run.Elapsed, 0) : null,
            Gain = season.CountersRepeat ? verdict.Gain : [],
            Evidence = evidence,
        };
    }

    // After a pole the trajectory goes on, which the inquiry sees to.
    private Verdict? Stopped(Status status, double[] parameters, ReadOnlySpan<double> y, ReadOnlySpan<double> peak, double time) =>
        status == Status.Escaped ? new Verdict(Regime.Unbounded)
        : dynamics.EventOf(status) is { Kind: not EventKind.Pole } ? dynamics.Halted(status, parameters, y.ToArray(), peak.ToArray(), time)
        : null;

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
