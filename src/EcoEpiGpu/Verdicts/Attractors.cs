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

    /// <summary>Two noisy means that lie within this many of their errors are of one distribution.</summary>
    private const double StandardErrors = 6;

    /// <summary>One verdict for each attractor, largest basin first, with the cost of all the starts that reached it.</summary>
    public static Verdict[] Distinct(ReadOnlySpan<Verdict> starts)
    {
        var all = VerdictColumns.Of(starts);
        var distinct = new VerdictColumns(all.States).Reset(starts.Length);
        distinct.Truncate(Distinct(all, 0, starts.Length, distinct, 0));
        return distinct.ToArray();
    }

    /// <summary>The same, from some rows to others. Gives the number of attractors.</summary>
    public static int Distinct(VerdictColumns starts, int first, int count, VerdictColumns attractors, int target)
    {
        int found = 0;
        for (int k = first; k < first + count; k++)
        {
            int basin = 0;
            while (basin < found && !AreSame(attractors[target + basin], starts[k]))
                basin++;
            if (basin == found)
                attractors[target + found++].Set(starts[k]);
            else
                Join(attractors[target + basin], starts[k]);
        }

        // By insertion, through a row that is spent, so that basins of one size stay in the order of their starts.
        for (int a = target + 1; a < target + found; a++)
        {
            starts[first].Set(attractors[a]);
            int place = a;
            for (; place > target && attractors[place - 1].BasinFraction < starts[first].BasinFraction; place--)
                attractors[place].Set(attractors[place - 1]);
            attractors[place].Set(starts[first]);
        }
        for (int a = target; a < target + found; a++)
            attractors[a].BasinFraction /= count;
        return found;
    }

    public static bool AreSame(Verdict a, Verdict b) => VerdictColumns.Of(a, b) is var both && AreSame(both[0], both[1]);

    public static bool AreSame(VerdictRow a, VerdictRow b)
    {
        if (a.Regime != b.Regime || a.Label.Survivors != b.Label.Survivors)
            return false;
        if (a.Regime is Regime.Undecided or Regime.Unbounded or Regime.Heteroclinic)
            return true;
        if (a.Regime == Regime.Stationary)
            return AreAlikeUnderNoise(a, b);
        if (Math.Abs(a.Period - b.Period) > Sharp * a.Period)
            return false;

        bool sampled = a.Regime is Regime.Chaos or Regime.Quasiperiodic;
        double noise = a.Regime == Regime.Equilibrium ? 0 : Decayed * Math.Max(Largest(a.Min), Largest(a.Max));
        for (int i = 0; i < a.Mean.Length; i++)
        {
            double range = Math.Max(a.Max[i], b.Max[i]) - Math.Min(a.Min[i], b.Min[i]);
            double size = Math.Max(Math.Abs(a.Max[i]), Math.Abs(a.Min[i]));
            // A counter's final count depends on the way there, and is no part of the attractor.
            if (size + range < noise || (a.HasGain && !double.IsNaN(a.Gain[i])))
                continue;
            double allowed = (Sharp * size) + (sampled ? Sampled * range : 0);
            double ends = Math.Max(Math.Abs(a.Min[i] - b.Min[i]), Math.Abs(a.Max[i] - b.Max[i]));
            if (Math.Abs(a.Mean[i] - b.Mean[i]) > allowed || ends > 2 * allowed)
                return false;
        }
        return true;
    }

    // The extremes of a noisy path say only how long it was.
    private static bool AreAlikeUnderNoise(VerdictRow a, VerdictRow b)
    {
        double error = StandardErrors * Math.Max(a.Evidence?.MeanError ?? 0, b.Evidence?.MeanError ?? 0);
        double[] means = a.Mean.ToArray(), others = b.Mean.ToArray();
        return !(a.Evidence?.Deviations ?? []).Zip(b.Evidence?.Deviations ?? []).Where((spreads, i) =>
        {
            double spread = Math.Max(spreads.First, spreads.Second), size = Math.Max(Math.Abs(means[i]), spread);
            return Math.Abs(means[i] - others[i]) > ((Sharp + error) * size) + (Sampled * spread)
                || Math.Abs(spreads.First - spreads.Second) > (Sharp * size) + (spread / 2);
        }).Any();
    }

    private static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
            largest = double.IsFinite(value) ? Math.Max(largest, Math.Abs(value)) : largest;
        return largest;
    }

    // Until the end, a basin's fraction counts its starts.
    private static void Join(VerdictRow basin, VerdictRow start)
    {
        (basin.BasinFraction, basin.Time, basin.Steps) = (basin.BasinFraction + 1, basin.Time + start.Time, basin.Steps + start.Steps);
        basin.Rate = double.IsNaN(basin.Rate) ? start.Rate : basin.Rate;

        // Without the disease the starts may end apart. The largest R0 among them says whether it can invade anywhere, in any order.
        basin.Measures.R0 = double.MaxNumber(basin.Measures.R0, start.Measures.R0);
        if (basin.Label.R0Reason is { } reason && string.CompareOrdinal(start.Label.R0Reason, reason) < 0)
            basin.Label = basin.Label with { R0Reason = start.Label.R0Reason };
        if (basin.Label.Presumption is null && start.Label.Presumption is { } presumption)
            basin.Label = basin.Label with { Presumption = presumption };
    }
}
