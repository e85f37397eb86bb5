using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Follows a nearly closed orbit with delays, turn by turn at a tight tolerance, until its whole history repeats or stops coming closer.
/// The tangent, without its part along the flow, gives the leading multiplier.
/// </summary>
internal sealed class DelayedCycle(ModelDynamics dynamics, Integrator integrator, ScalarHistory history, ReturnMap returnMap)
{
    private const int HistorySamples = 33;

    /// <summary>The multiplier is a mean over the later half of at least this many turns. As many must narrow the gap.</summary>
    private const int FewestTurns = 24;

    /// <summary>The steps after which a return is given up.</summary>
    private const double Patience = 100_000;

    /// <summary>The orbit is closed when all its drifts to come add up to less than this share of its amplitude.</summary>
    private const double Remainder = 1e-5;

    /// <summary>Beside a conserved total, a multiplier is 1 to within the first, and drifts must be below the second.</summary>
    private const double Neutral = 1e-3, NeutralDrift = 1e-7;

    /// <summary>A smaller unforced oscillation may be a slow spiral.</summary>
    private const double LeastAmplitude = 1e-2;

    private readonly bool isForced = returnMap.Section is null;

    private IEnumerable<int> States => Enumerable.Range(0, dynamics.Size);

    /// <summary>Null if that many returns do not close.</summary>
    public async Task<Verdict?> Follow(int lag)
    {
        integrator.Tighten();
        integrator.Tangent = dynamics.Field.FirstTangent(integrator.Y, integrator.Peak);
        List<double> gaps = [], growths = [];
        while (await Go(lag) is { } turn)
        {
            var scaling = new Scaling(dynamics, turn.Whole, integrator.Peak);
            double scale = isForced ? 1 : scaling.Amplitude;
            double Gap(int returns) => turn.Pasts[0].Zip(turn.Pasts[returns], scaling.Distance).Max() / scale;
            gaps.Add(Gap(lag));
            growths.Add(turn.Whole.Growth);
            if (!isForced && scale < LeastAmplitude)
                return null;
            if (gaps.Count < FewestTurns)
                continue;

            double exponent = growths.Skip(growths.Count / 2).Average(), gap = gaps.TakeLast(2).Max();
            bool isNeutral = dynamics.Field.HasNeutralDirection && Math.Abs(exponent) < Neutral;
            if (gap < (isNeutral ? NeutralDrift : Remainder * (1 - Math.Exp(exponent)))
                && VerdictOn(turn, scaling, exponent, gap) is { } found)
            {
                int least =
                    Enumerable.Range(1, lag).First(returns => lag % returns == 0 && (returns == lag || Gap(returns) < 4 * Remainder));
                return least == lag ? found with { Rate = isNeutral ? 0 : found.Rate } : await Follow(least);
            }

            if (!(gaps.TakeLast(FewestTurns / 2).Max() < gaps.Skip((gaps.Count / 2) - (FewestTurns / 2)).Take(FewestTurns / 2).Max()))
                return null;
        }

        return null;
    }

    private async Task<Turn?> Go(int lag)
    {
        var (start, pasts, returns) = (integrator.Y, new List<double[][]> { history.Samples(HistorySamples) }, new List<Segment>());
        while (returns.Count < lag)
        {
            var latest = await returnMap.PoincareReturn(integrator, Patience);
            if (!latest.Arrived || integrator.Halt is not null)
                return null;
            returns.Add(latest with { Growth = latest.Growth + KeepAcross(new Scaling(dynamics, latest, integrator.Peak)) });
            pasts.Add(history.Samples(HistorySamples));
        }

        return new Turn(start, Segment.Join(returns), pasts);
    }

    // Leaves the tangent only its part across the flow among the living, of size 1. Gives the logarithm of the size that it had.
    private double KeepAcross(Scaling scaling)
    {
        double[] tangent = integrator.Tangent!, slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        history.CompleteEnd(integrator.Y, slope, new double[slope.Length], 0);
        double along = returnMap.Section is var (state, _) ? tangent[state] / slope[state] : 0;
        double[] across = [.. States.Select(i => scaling.IsFaded(i) ? 0 : tangent[i] - (along * slope[i]))];
        double size = States.Max(i => Math.Abs(across[i]) / dynamics.TypicalSize(i, integrator.Peak[i])) + VectorField.Trace;
        integrator.Tangent = Array.ConvertAll(across, part => part / size);
        history.ChangeTangent(along, i => scaling.IsFaded(i) ? 0 : 1 / size);
        return Math.Log(size);
    }

    private Verdict? VerdictOn(Turn turn, Scaling scaling, double exponent, double gap)
    {
        var whole = turn.Whole;
        double[] invasion = [.. States.Select(i =>
            scaling.IsFaded(i) && !scaling.IsGone(i) ? scaling.Change(i, turn.Start[i], whole.End[i]) / whole.Duration : double.NaN)];
        bool Accumulates(int i) =>
            dynamics.IsPassive[i] && !scaling.IsFaded(i) && Math.Abs(scaling.Change(i, turn.Start[i], whole.End[i])) > Remainder;
        double amplitude = States.Take(dynamics.Ode.Kept.Length).Max(i => scaling.IsFaded(i) ? 0 : scaling.AmplitudeOf(i));
        bool moves = amplitude > Thresholds.LeastForcedAmplitude;
        if (invasion.Any(rate => rate >= 0) || States.Any(Accumulates) || (moves && amplitude < gap / Thresholds.SamePoint)
            || !LowDensityLimit.HoldsAtZero(dynamics, integrator, whole.End, invasion, whole.Duration))
            return null;
        var verdict = dynamics.Verdicts.Moving(
            moves ? Regime.LimitCycle : Regime.Equilibrium, [.. States.Select(scaling.IsFaded)], whole.Duration, whole.Integral, whole.Low,
            whole.High);
        double rate = invasion.Where(double.IsFinite).Append(exponent / whole.Duration).Max();
        return verdict with
        {
            Period = verdict.Regime == Regime.LimitCycle ? whole.Duration : null,
            Rate = isForced || rate * whole.Duration > (turn.Pasts.Count - 1) * Thresholds.LeastExponentPerReturn
                ? Math.Min(rate, 0)
                : null,
            Evidence = new Evidence { InvasionRates = dynamics.Verdicts.InModelOrder(invasion) },
        };
    }

    /// <param name="Start">The coordinates before it.</param>
    /// <param name="Whole">All its returns.</param>
    /// <param name="Pasts">Samples of the history before it, and after each return.</param>
    private sealed record Turn(double[] Start, Segment Whole, List<double[][]> Pasts);
}
