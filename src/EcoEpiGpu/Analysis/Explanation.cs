using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Analysis;

/// <summary>A verdict and its evidence, in words.</summary>
internal static class Explanation
{
    /// <summary>A rate that changes things by less than this over a period, or beside the fastest eigenvalue, is called neutral.</summary>
    private const double Neutral = 1e-5;

    public static string Headline(Verdict verdict) => verdict.Regime.Name()
        + (verdict.Survivors.Length > 0 ? $", survivors {verdict.Survivors}" : "")
        + (verdict.Survivors.Length > 0 && verdict.Extinct.Length > 0 ? $", extinct {verdict.Extinct}" : "");

    public static IEnumerable<string> Of(Model model, Verdict verdict) =>
        [.. OfRegime(model, verdict), .. OfExtinctions(model, verdict), .. OfCounters(model, verdict), .. OfPresumptions(model, verdict)];

    /// <summary>Null for a model with no infected states.</summary>
    public static string? OfR0(Verdict verdict) => verdict switch
    {
        { R0: { } r0 } => $"R0 = {Numbers.Rounded(r0, 7)}, so a rare infection "
            + (Math.Abs(r0 - 1) < Neutral ? "is at its threshold." : r0 > 1 ? "spreads." : "fades."),
        { R0Reason: { } reason } => $"R0 is not defined, because {reason}.",
        _ => null,
    };

    private static string List(IEnumerable<Complex> values) => string.Join(", ", Numbers.Pairs(values, 4));

    private static IEnumerable<string> OfRegime(Model model, Verdict verdict)
    {
        var evidence = verdict.Evidence ?? new Evidence();
        string rate = verdict.Rate is { } known ? Numbers.Rounded(known, 4) : "";
        string exponent = $"The largest Lyapunov exponent is {rate} ± {Numbers.Rounded(evidence.RateError ?? 0, 2)}";
        string slowing = Numbers.Rounded(evidence.Slowing ?? 0, 3);
        double error = 100 * evidence.MeanError ?? 0;
        return verdict.Regime switch
        {
            Regime.Undecided => [$"No verdict, because {verdict.Reason}."],
            Regime.Unbounded => [evidence.Runaway switch
            {
                null => "A state grows without limit.",
                (var i, Falls: true) => $"{model.States[i]} falls without limit. If it is a population, list it under 'species'.",
                var (i, _) => $"{model.States[i]} grows without limit.",
            }],
            Regime.Stationary =>
            [
                "Its statistics are steady, and stay so when the step is halved. "
                    + $"The largest error of a mean is about {Numbers.Rounded(error, error < 9 ? 1 : 2)}%.",
                .. verdict.Mean.DefaultIfEmpty(double.NaN).Any(double.IsNaN) && error > 1
                    ? ["A mean that rare, huge outbreaks decide cannot be measured, and is left out."] : Array.Empty<string>(),
                $"{exponent}.",
            ],
            Regime.Equilibrium when evidence.Deviations.Any(spread => spread > 0) =>
                ["Each path comes to rest in a place of its own. These are over a few paths; for more, set 'until'."],
            _ when evidence.MeanError is not null => verdict.Regime == Regime.Extinction ? [] : ["No noise is left among the survivors."],
            Regime.Chaos => [$"{exponent}: neighbouring trajectories part exponentially, and the orbit does not repeat."],
            Regime.Quasiperiodic => [$"{exponent}: neighbouring trajectories stay together, yet the orbit neither repeats nor shrinks."],
            Regime.Heteroclinic => [$"Each round of the saddles lasts about {slowing} times the one before, with ever deeper troughs."],
            Regime.LimitCycle => OfCycle(model, verdict, evidence, rate),
            _ when evidence.Eigenvalues.Count > 0 =>
            [
                RestSpectrum.Of(model).Explain(List(evidence.Eigenvalues)),
                .. verdict.Rate != 0 ? Array.Empty<string>()
                    : model.Structure.HasMixingTotal
                        ? ["It is on a line of equilibria, with an eigenvalue of 0, as any conserved total gives."]
                    : ["With an eigenvalue of 0 it is neutral: on a line of equilibria, or exactly on a threshold."],
            ],
            _ => verdict.Rate is null ? [] : [$"The trajectory is within the pull of a root, and nears it at the rate {rate}."],
        };
    }

    private static IEnumerable<string> OfCycle(Model model, Verdict verdict, Evidence evidence, string rate)
    {
        yield return $"Its returns close on an orbit with least period {Numbers.Rounded(verdict.Period ?? 0, 7)}.";
        if (evidence.Multipliers.Count > 0)
            yield return $"The non-trivial Floquet multipliers are {List(evidence.Multipliers)}.";
        if (verdict.Rate is not null)
        {
            yield return !(verdict.Rate * verdict.Period > -Neutral) ? $"The leading Floquet exponent is {rate}."
                : model.Structure.HasMixingTotal ? "Each conserved total gives a multiplier of 1: another total has another cycle."
                : "The cycle is neutral: another start gives another cycle.";
        }
    }

    private static IEnumerable<string> OfCounters(Model model, Verdict verdict) =>
        from gain in verdict.Gain.Index()
        where !double.IsNaN(gain.Item)
        select $"{model.States[gain.Index]} is a counter. In the long run it gains {Numbers.Rounded(gain.Item)} per unit time.";

    // That every species dies out says nothing if they were no populations to begin with.
    private static IEnumerable<string> OfPresumptions(Model model, Verdict verdict)
    {
        if (verdict.Presumption is { } presumption)
            return [$"{presumption}."];
        if (verdict.Regime != Regime.Extinction || model.Structure.IsListed)
            return [];
        string[] names = [.. model.States.Where((_, i) => model.Presumptions.RoleOf(model.Presumptions.Tried[0], i) == Role.Watched)];
        string presumed = $"{string.Join(", ", names)}: presumed to be {(names.Length == 1 ? "a population" : "populations")}";
        return names.Length == 0 ? [] : [$"{presumed}; to say otherwise, list just the populations under 'species'."];
    }

    private static IEnumerable<string> OfExtinctions(Model model, Verdict verdict) =>
        from state in model.States.Index()
        where verdict.Evidence is not null && verdict.Extinct.Split('+').Contains(state.Item)
        let rates = verdict.Evidence!.InvasionRates
        select rates.Count == 0 ? $"{state.Item} dies out."
            : rates[state.Index] < 0 ? $"{state.Item} dies out: its invasion rate is {Numbers.Rounded(rates[state.Index], 4)}."
            : rates[state.Index] >= 0 ? $"{state.Item} dies out, more slowly than any exponential."
            : $"{state.Item} is at zero, from the start or after a finite time, and nothing feeds it.";
}
