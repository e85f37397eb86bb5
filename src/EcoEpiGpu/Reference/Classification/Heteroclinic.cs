using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Near a cycle of saddles, each return's time is a multiple of the last plus a constant. With a multiple below 1 the returns
/// level off on a limit cycle, however deep its troughs; with one above 1 they lengthen for ever.
/// </summary>
internal static class Heteroclinic
{
    /// <summary>Five returns give three ratios of successive lengthenings.</summary>
    private const int Returns = 5;

    /// <summary>Returns that lengthen by this factor would soon be too long to follow, and three of them say enough.</summary>
    private const double Runaway = 10;

    /// <summary>The share by which the ratios may differ.</summary>
    private const double Steadiness = 0.05;

    /// <summary>In e-folds. No trickle of immigrants that could still level the returns off is as small as this.</summary>
    private const double LeastTrough = 300;

    /// <summary>
    /// The lengthenings, summed back to their beginning, must make up this share of the last return. Returns also lengthen
    /// geometrically on the way out from an unstable cycle, but are then still mostly that cycle's period.
    /// </summary>
    private const double LeastLingering = 0.8;

    /// <summary>At most of this many moments of a return, the trajectory must be on a root to within <see cref="OnSaddle"/>.</summary>
    private const int Moments = 7;
    private const double OnSaddle = 1e-5;

    /// <summary>A quick first test, for every return.</summary>
    public static bool IsSlowing(List<Segment> returns) =>
        returns.Count >= 3 && returns[^1].Duration > returns[^2].Duration && returns[^2].Duration > returns[^3].Duration
        && (returns.Count >= Returns || returns[^2].Duration > Runaway * returns[^3].Duration);

    public static async Task<Verdict?> Judge(ModelDynamics dynamics, Integrator integrator, List<Segment> returns)
    {
        double Lengthening(int back) => returns[^back].Duration - returns[^(back + 1)].Duration;
        double[] ratios = returns.Count < Returns
            ? [returns[^1].Duration / returns[^2].Duration, returns[^2].Duration / returns[^3].Duration]
            : [.. Enumerable.Range(1, Returns - 2).Select(back => Lengthening(back) / Lengthening(back + 1))];
        if (!(ratios.Min() > 1 && ratios.Max() < (1 + Steadiness) * ratios.Min()))
            return null;
        if (Lengthening(1) * ratios[0] / (ratios[0] - 1) < LeastLingering * returns[^1].Duration)
            return null;

        Segment last = returns[^1], before = returns[^2];
        var scaling = new Scaling(dynamics, last, integrator.Peak);
        var states = Enumerable.Range(0, dynamics.Size);
        bool[] dead = [.. states.Select(scaling.IsFaded)];
        bool deepens = states.Any(i => dynamics.IsLogarithmic(i) && !dead[i] && scaling.AmplitudeOf(i) > LeastTrough
            && last.Low[i] < before.Low[i]);
        if (!deepens || states.Any(i => dead[i] && !scaling.IsGone(i) && last.High[i] >= before.High[i]))
            return null;
        if (!await LingersAtSaddles(dynamics, integrator.Fork(integrator.Tolerance), last.Duration))
            return null;
        return dynamics.Verdicts.Moving(Regime.Heteroclinic, dead, last.Duration, last.Integral, last.Low, last.High) with
        {
            Evidence = new Evidence { Slowing = ratios[0] },
        };
    }

    // A very slow state can pass for a saddle while the returns are short, and ends their growth once they are long.
    private static async Task<bool> LingersAtSaddles(ModelDynamics dynamics, Integrator probe, double segment)
    {
        int resting = 0;
        for (int moment = 0; moment < Moments && probe.Halt is null; moment++)
        {
            await probe.Go(duration: segment / (Moments + 1));
            resting += RestPoint.IsAt(dynamics, probe, OnSaddle) ? 1 : 0;
        }
        return 2 * resting > Moments;
    }
}
