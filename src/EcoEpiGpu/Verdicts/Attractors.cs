namespace EcoEpiGpu.Verdicts;

/// <summary>Sorts the verdicts of a cell's starts into distinct attractors. Means and ranges do not depend on phase.</summary>
internal static class Attractors
{
    /// <summary>Equilibria and cycles are known to about 1e-5, so two that differ by more than this are different.</summary>
    private const double Sharp = 1e-3;

    /// <summary>The statistics of an aperiodic attractor are samples, and agree only to this share of its range.</summary>
    private const double Sampled = 0.1;

    /// <summary>
    /// A state that is not a species, and decays to 0 beside a moving attractor, is left wherever it had got to. Below this share of
    /// the largest state it tells nothing apart.
    /// </summary>
    private const double Decayed = 1e-7;

    /// <summary>One verdict for each attractor, largest basin first, with the cost of all the starts that reached it.</summary>
    public static Verdict[] Distinct(ReadOnlySpan<Verdict> starts)
    {
        if (starts.Length == 1)
            return [starts[0]];
        var basins = new List<List<Verdict>>();
        foreach (var verdict in starts)
        {
            if (basins.Find(basin => AreSame(basin[0], verdict)) is { } basin)
                basin.Add(verdict);
            else
                basins.Add([verdict]);
        }
        double total = starts.Length;
        return [.. basins.OrderByDescending(basin => basin.Count).Select(basin => basin[0] with
        {
            BasinFraction = basin.Count / total,
            Rate = basin.Select(verdict => verdict.Rate).FirstOrDefault(rate => rate is not null),
            Presumption = basin.Select(verdict => verdict.Presumption).FirstOrDefault(presumption => presumption is not null),
            Time = basin.Sum(verdict => verdict.Time),
            Steps = basin.Sum(verdict => verdict.Steps),
        })];
    }

    public static bool AreSame(Verdict a, Verdict b)
    {
        if (a.Regime != b.Regime || a.Survivors != b.Survivors)
            return false;
        if (a.Regime is Regime.Undecided or Regime.Unbounded or Regime.Heteroclinic)
            return true;
        if (a.Period is { } first && b.Period is { } second && Math.Abs(first - second) > Sharp * first)
            return false;

        bool sampled = a.Regime is Regime.Chaos or Regime.Quasiperiodic;
        double noise = a.Regime == Regime.Equilibrium ? 0
            : Decayed * a.Min.Concat(a.Max).Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();
        for (int i = 0; i < a.Mean.Count; i++)
        {
            double range = Math.Max(a.Max[i], b.Max[i]) - Math.Min(a.Min[i], b.Min[i]);
            double size = Math.Max(Math.Abs(a.Max[i]), Math.Abs(a.Min[i]));
            // A counter's final count depends on the way there, and is no part of the attractor.
            if (size + range < noise || (i < a.Gain.Count && !double.IsNaN(a.Gain[i])))
                continue;
            double allowed = (Sharp * size) + (sampled ? Sampled * range : 0);
            double ends = Math.Max(Math.Abs(a.Min[i] - b.Min[i]), Math.Abs(a.Max[i] - b.Max[i]));
            if (Math.Abs(a.Mean[i] - b.Mean[i]) > allowed || ends > 2 * allowed)
                return false;
        }
        return true;
    }
}
