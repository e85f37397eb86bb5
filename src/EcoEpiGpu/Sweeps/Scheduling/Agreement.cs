using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Scheduling;

/// <summary>Whether two devices found the same thing from one start.</summary>
internal static class Agreement
{
    /// <summary>Attractors are known to about 1e-5 in double precision and 1e-3 in single.</summary>
    private const double Share = 1e-2;

    /// <summary>A state that should be 0 is rounding noise up to this share of the largest.</summary>
    private const double Noise = 1e-6;

    /// <summary>An eigenvalue is far more sensitive than the equilibrium that it belongs to.</summary>
    private const double RateShare = 0.2;

    /// <summary>Null if they agree in every bit; else what differs, in words.</summary>
    public static string? ExactDifference(Model model, Verdict expected, Verdict found)
    {
        IEnumerable<(string Name, double Value)> NumbersOf(Verdict verdict) =>
        [
            .. from part in new[] { ("", verdict.Mean), ("_min", verdict.Min), ("_max", verdict.Max), ("_gain", verdict.Gain),
                ("_sd", verdict.StandardDeviation) }
               from pair in model.States.Zip(part.Item2)
               select (pair.First + part.Item1, pair.Second),
            ("period", verdict.Measures.Period), ("rate", verdict.Measures.Rate), ("R0", verdict.Measures.R0), ("time", verdict.Time),
            ("steps", verdict.Steps),
        ];

        return (expected.Regime, expected.Survivors, expected.Reason) != (found.Regime, found.Survivors, found.Reason)
            ? $"{Label(found)} instead of {Label(expected)}"
            : NumbersOf(expected).Zip(NumbersOf(found)).Where(pair => !pair.First.Equals(pair.Second))
                .Select(pair => FormattableString.Invariant($"{pair.Second.Name} = {pair.Second.Value} instead of {pair.First.Value}"))
                .FirstOrDefault();
    }

    /// <summary>The same, allowing for different rounding and for another method.</summary>
    public static string? Difference(Model model, double[] start, Verdict expected, Verdict found)
    {
        if ((expected.Regime, expected.Survivors, expected.Mean.Count) != (found.Regime, found.Survivors, found.Mean.Count))
            return $"{Label(found)} instead of {Label(expected)}";
        if ((expected.R0, found.R0) is ({ } r0, { } otherR0) && Compare("R0", r0, otherR0, (Share * r0) + Noise) is { } unlike)
            return unlike;
        // The statistics of these are samples.
        if (expected.Regime is Regime.Chaos or Regime.Quasiperiodic or Regime.Heteroclinic or Regime.Stationary)
            return null;

        double noise = Noise * start.Concat(expected.Mean).Where(double.IsFinite).Max(Math.Abs);
        for (int i = 0; i < expected.Mean.Count; i++)
        {
            double size = expected.Max.Count > 0
                ? Math.Max(Math.Abs(expected.Min[i]), Math.Abs(expected.Max[i]))
                : Math.Abs(expected.Mean[i]);
            string? Of(string name, IReadOnlyList<double> a, IReadOnlyList<double> b) =>
                i < a.Count && i < b.Count ? Compare(name, a[i], b[i], (Share * size) + noise) : null;
            string state = model.States[i];
            string? difference = Of(state, expected.Mean, found.Mean)
                ?? Of($"{state}_min", expected.Min, found.Min)
                ?? Of($"{state}_max", expected.Max, found.Max);
            if (difference is not null)
                return difference;
        }

        if ((expected.Period, found.Period) is ({ } period, { } other))
            return Compare("period", period, other, Share * period);
        // A rate that would not have shown in the time that was integrated is as good as 0.
        return expected.Regime == Regime.Equilibrium && (expected.Rate, found.Rate) is ({ } rate, { } otherRate)
            ? Compare("rate", rate, otherRate, (RateShare * Math.Abs(rate)) + (Share / expected.Time))
            : null;
    }

    private static string? Compare(string name, double expected, double found, double allowed) =>
        Math.Abs(expected - found) <= allowed || (double.IsNaN(expected) && double.IsNaN(found)) ? null
            : $"{name} = {Numbers.Rounded(found)} instead of {Numbers.Rounded(expected)}";

    private static string Label(Verdict verdict) =>
        verdict is { Regime: Regime.Undecided, Mean.Count: > 0 }
            ? "a final state"
            : $"{verdict.Regime.Name()} {verdict.Survivors}".TrimEnd();
}
