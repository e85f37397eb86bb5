using EcoEpiGpu.Kernels.Classification.Passes;
using EcoEpiGpu.Kernels.Classification.Returns;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Verdicts;

/// <summary>Reads a verdict from what a kernel has put out. There is none if the kernel left the trajectory open.</summary>
internal sealed class KernelVerdicts(ModelDynamics dynamics)
{
    private static readonly Verdict Unbounded = new(Regime.Unbounded);

    private readonly VerdictMaker maker = dynamics.Verdicts;

    // A conserved total makes every attractor one of a family.
    private readonly bool isNeutral = dynamics.Ode.HasMixingTotal;

    /// <summary>The least loss, in e-folds, among the dying species that are not gone already.</summary>
    public static double Invasion(ReadOnlySpan<double> dying, ReadOnlySpan<double> change)
    {
        double least = double.NegativeInfinity;
        for (int i = 0; i < dying.Length; i++)
            least = dying[i] != 0 && change[i] < 0 ? Math.Max(least, change[i]) : least;
        return least;
    }

    /// <summary>From the e-folds in a period by which the survivors' disturbances and the dying species grow.</summary>
    public static double RateOfCycle(double exponent, double invasion, double period) =>
        Math.Max(exponent, invasion) is var growth and > double.NegativeInfinity ? Math.Min(growth, 0) / period : double.NaN;

    public Verdict Of(HeteroclinicReturn latest) =>
        maker.Moving(Regime.Heteroclinic, Dead(latest.Dying), latest.Elapsed, latest.Integral, latest.Low, latest.High) with
        {
            Evidence = new Evidence { Slowing = latest.Slowing },
        };

    /// <summary>Writes the verdict, and says whether there was one. A cycle's rate may be left to be measured.</summary>
    public bool Write(FirstPassResult result, ReadOnlySpan<double> parameters, VerdictRow row)
    {
        if (result.Status == Status.Equilibrium)
        {
            maker.AtRest(row, result.Root, parameters);
            row.Rate = isNeutral ? 0 : result.Rate;
            return true;
        }
        if (result.Status == Status.Cycle)
        {
            WriteCycle(result, row);
            return true;
        }
        var verdict = result.Status == Status.StepTooLong ? Reasons.Undecided(Reasons.Of(result.Status))
            : Stopped(result.Status, parameters, result.Y, result.Peak, result.Time);
        if (verdict is not null)
            row.Set(verdict);
        return verdict is not null;
    }

    public Verdict? Of(LongRun run, ReadOnlySpan<double> parameters, Season season)
    {
        if (run.Status == Status.Equilibrium)
            return maker.AtRest(run.Rest.Root, parameters) with { Rate = isNeutral ? 0 : run.Rest.Rate };
        if (run.Status is not (Status.Cycle or Status.Torus or Status.Chaos))
            return Stopped(run.Status, parameters, run.Y, run.Peak, run.Clock);

        var found = run.Attractor;
        bool[] dead = Dead(found.Dying);
        double[] invasion = [.. found.Change.Select((change, i) => dead[i] && change < 0 ? change / found.Elapsed : double.NaN)];
        var evidence = new Evidence { InvasionRates = maker.InModelOrder(invasion) };
        if (run.Status != Status.Cycle)
        {
            var aperiodic = run.Status == Status.Chaos ? Regime.Chaos : Regime.Quasiperiodic;
            return maker.Moving(aperiodic, dead, found.Elapsed, found.Integral, found.Low, found.High) with
            {
                Rate = found.Growth / found.Elapsed,
                Evidence = evidence with { RateError = found.Error },
            };
        }

        // A signed state that decays to zero moves by all of its present size, hence the floor.
        double SizeOf(int i) => dynamics.IsLogarithmic(i) ? 1
            : Math.Max(Math.Max(-found.Low[i], found.High[i]), dynamics.Field.IsSpecies(i) ? 0 : Thresholds.FreeFloor * run.Peak[i]);
        bool Moves(int i) => !dead[i] && found.High[i] - found.Low[i] > Thresholds.LeastForcedAmplitude * SizeOf(i);
        bool isFixedPoint = found.Elapsed == dynamics.Model.TimeScale.Grain;
        var regime = !isFixedPoint && Enumerable.Range(0, dynamics.Ode.Kept.Length).Any(Moves) ? Regime.LimitCycle : Regime.Equilibrium;
        var verdict = maker.Moving(regime, dead, found.Elapsed, found.Integral, found.Low, found.High);
        double growth = Math.Max(run.Exponent, Invasion(found.Dying, found.Change));
        bool isKnown = !dynamics.Field.IsConstrained && growth > dynamics.Field.LeastGrowth()
            && (season.IsPeriodic || growth > run.Returns * Thresholds.LeastExponentPerReturn);
        return verdict with
        {
            Period = verdict.Regime != Regime.LimitCycle ? null : season.IsPeriodic ? run.Returns * season.Period : found.Elapsed,
            Rate = isNeutral ? 0 : isKnown ? Math.Min(growth / found.Elapsed, 0) : null,
            Evidence = evidence,
        };
    }

    private static bool[] Dead(double[] dying) => Array.ConvertAll(dying, flag => flag != 0);

    // After a pole the trajectory goes on, which the reference classifier sees to.
    private Verdict? Stopped(
        Status status, ReadOnlySpan<double> parameters, ReadOnlySpan<double> y, ReadOnlySpan<double> peak, double time) =>
        status == Status.Escaped ? Unbounded
        : status is Status.Grazing or Status.PilingUp ? Reasons.Undecided(Reasons.Of(status))
        : dynamics.EventOf(status) is null or { Kind: EventKind.Pole } ? null
        : dynamics.Halted(status, parameters.ToArray(), y.ToArray(), peak.ToArray(), time);

    private void WriteCycle(FirstPassResult result, VerdictRow row)
    {
        Span<bool> dead = stackalloc bool[dynamics.Size];
        for (int i = 0; i < dead.Length; i++)
            dead[i] = result.Dying[i] != 0;
        maker.Moving(row, Regime.LimitCycle, dead, result.Period, result.Integral, result.Low, result.High);
        row.Period = row.Regime == Regime.LimitCycle ? result.Period : double.NaN;
        row.Rate = isNeutral ? 0
            : result.Exponent is { } exponent ? RateOfCycle(exponent, Invasion(result.Dying, result.Drift), result.Period)
            : double.NaN;
    }
}
