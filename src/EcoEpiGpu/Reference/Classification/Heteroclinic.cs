using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Near a cycle of saddles, each lap's time is a multiple of the last plus a constant. With a multiple below 1 the laps
/// level off on a limit cycle, however deep its troughs; with one above 1 they lengthen for ever.
/// </summary>
internal static class Heteroclinic
{
    /// <summary>Five laps give three ratios of successive lengthenings.</summary>
    private const int Laps = 5;

    /// <summary>Laps that lengthen by this factor would soon be too long to follow, and three of them say enough.</summary>
    private const double Runaway = 10;

    /// <summary>The share by which the ratios may differ.</summary>
    private const double Steadiness = 0.05;

    /// <summary>In e-folds. No trickle of immigrants that could still level the laps off is as small as this.</summary>
    private const double LeastTrough = 300;

    /// <summary>
    /// The lengthenings, summed back to their beginning, must make up this share of the last lap. Laps also lengthen
    /// geometrically on the way out from an unstable cycle, but are then still mostly that cycle's period.
    /// </summary>
    private const double LeastLingering = 0.8;

    /// <summary>At most of this many moments of a lap, the trajectory must be on a root to within <see cref="OnSaddle"/>.</summary>
    private const int Moments = 7;
    private const double OnSaddle = 1e-5;

    /// <summary>A quick first test, for every lap.</summary>
    public static bool IsSlowing(List<Stretch> laps) =>
        laps.Count >= 3 && laps[^1].Duration > laps[^2].Duration && laps[^2].Duration > laps[^3].Duration
        && (laps.Count >= Laps || laps[^2].Duration > Runaway * laps[^3].Duration);

    public static async Task<Verdict?> Judge(ModelDynamics dynamics, Walker walker, List<Stretch> laps)
    {
        double Lengthening(int back) => laps[^back].Duration - laps[^(back + 1)].Duration;
        double[] ratios = laps.Count < Laps
            ? [laps[^1].Duration / laps[^2].Duration, laps[^2].Duration / laps[^3].Duration]
            : [.. Enumerable.Range(1, Laps - 2).Select(back => Lengthening(back) / Lengthening(back + 1))];
        if (!(ratios.Min() > 1 && ratios.Max() < (1 + Steadiness) * ratios.Min()))
            return null;
        if (Lengthening(1) * ratios[0] / (ratios[0] - 1) < LeastLingering * laps[^1].Duration)
            return null;

        Stretch last = laps[^1], before = laps[^2];
        var gauge = new Gauge(dynamics, last, walker.Peak);
        var states = Enumerable.Range(0, dynamics.Size);
        bool[] dead = [.. states.Select(gauge.IsFaded)];
        bool deepens = states.Any(i => dynamics.IsLogarithmic(i) && !dead[i] && gauge.SwingOf(i) > LeastTrough
            && last.Low[i] < before.Low[i]);
        if (!deepens || states.Any(i => dead[i] && !gauge.IsGone(i) && last.High[i] >= before.High[i]))
            return null;
        if (!await LingersAtSaddles(dynamics, walker.Fork(walker.Tolerance), last.Duration))
            return null;
        return dynamics.Verdicts.Moving(Regime.Heteroclinic, dead, last.Duration, last.Integral, last.Low, last.High) with
        {
            Evidence = new Evidence { Slowing = ratios[0] },
        };
    }

    // A very slow state can pass for a saddle while the laps are short, and ends their growth once they are long.
    private static async Task<bool> LingersAtSaddles(ModelDynamics dynamics, Walker probe, double lap)
    {
        int resting = 0;
        for (int moment = 0; moment < Moments && probe.Halt is null; moment++)
        {
            await probe.Go(duration: lap / (Moments + 1));
            resting += RestPoint.IsAt(dynamics, probe, OnSaddle) ? 1 : 0;
        }
        return 2 * resting > Moments;
    }
}
