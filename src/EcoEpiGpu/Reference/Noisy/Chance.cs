using EcoEpiGpu.Verdicts;
using MathNet.Numerics.Statistics;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>Joins the verdicts of several paths from one start, which chance may have taken to different ends.</summary>
internal static class Chance
{
    /// <summary>
    /// Undecided if their survivors differ. If they come to rest in different places, as closed epidemics do, the means are over the paths.
    /// </summary>
    public static Verdict Join(Verdict leader, Verdict[] scouts)
    {
        if (Array.Find(scouts, scout => scout.Evidence?.Interruption is not null) is { } interrupted)
            return interrupted;
        Verdict[] all = [leader, .. scouts.Where(scout => scout.Regime != Regime.Undecided)];
        if (all.Any(one => one.Survivors != leader.Survivors || (one.Regime == Regime.Unbounded) != (leader.Regime == Regime.Unbounded)))
            return Reasons.Undecided(Reasons.ByChance) with { Time = leader.Time, Steps = leader.Steps };
        if (leader.Regime != Regime.Equilibrium || all.All(one => one.Mean.SequenceEqual(leader.Mean)))
            return leader;

        double[] Each(Func<IEnumerable<double>, double> of) => [.. leader.Mean.Select((_, i) => of(all.Select(one => one.Mean[i])))];
        double[] means = Each(Statistics.Mean), spreads = Each(Statistics.StandardDeviation);
        var errors = means.Zip(spreads, (mean, spread) => spread / Math.Sqrt(all.Length) / Math.Abs(mean)).Where(double.IsFinite);
        return leader with
        {
            Mean = means,
            Min = Each(Statistics.Minimum),
            Max = Each(Statistics.Maximum),
            Averages = leader.Averages?.Select((_, k) => all.Average(one => one.Averages?[k] ?? double.NaN)).ToArray(),
            Evidence = leader.Evidence! with { Deviations = spreads, MeanError = errors.DefaultIfEmpty().Max() },
        };
    }
}
