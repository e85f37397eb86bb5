using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Plots.Style;

/// <summary>One of several attractors that have the same regime and survivors.</summary>
/// <param name="Number">From 1; or 0 where it is not known which.</param>
/// <param name="Words">What sets it apart, as in "x = 0.2".</param>
internal sealed record Attractor(int Number, string Words);

/// <summary>What gets a colour of its own: a regime, who survives it, and in a basin map which attractor it is.</summary>
internal readonly record struct Outcome(Regime Regime, string Survivors = "", string Extinct = "", Attractor? Attractor = null)
{
    /// <summary>What a legend says of the <see cref="Words"/> that have survivors.</summary>
    public const string Heading = "Regime: survivors";

    /// <summary>A model's only species goes without saying.</summary>
    public bool NamesSurvivors => Survivors.Length > 0 && (Extinct.Length > 0 || Survivors.Contains('+'));

    /// <summary>As in "limit cycle: x+y".</summary>
    public string Words => Regime.Name().Replace('-', ' ') + (NamesSurvivors ? ":" : "") + $" {Tag}".TrimEnd()
        + (Attractor is null ? "" : $", {Attractor.Words}");

    /// <summary>What is written on the map.</summary>
    public string Tag => (
        (NamesSurvivors ? SurvivorNames.Of(Survivors, Extinct, Names.Pretty) : "")
        + (Attractor is { Number: > 0 and var number } ? $" ({number})" : "")).TrimStart();

    /// <summary>The order of a legend: by regime, and then from most survivors to fewest.</summary>
    public static IEnumerable<Outcome> InOrder(IEnumerable<Outcome> outcomes) => outcomes
        .OrderBy(outcome => outcome.Regime is Regime.Unbounded or Regime.Undecided)
        .ThenBy(outcome => outcome.Regime)
        .ThenBy(outcome => outcome.Extinct.Split('+', StringSplitOptions.RemoveEmptyEntries).Length)
        .ThenBy(outcome => outcome.Survivors, StringComparer.Ordinal)
        .ThenBy(outcome => outcome.Attractor?.Number);
}
