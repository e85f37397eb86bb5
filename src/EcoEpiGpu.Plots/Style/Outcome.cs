using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Plots.Style;

/// <summary>What gets a colour of its own: a regime, and who survives it.</summary>
internal readonly record struct Outcome(Regime Regime, string Survivors = "", string Extinct = "")
{
    /// <summary>As in "limit cycle, z extinct".</summary>
    public string Words => Regime.Name().Replace('-', ' ') + (
        Regime == Regime.Extinction || Survivors.Length == 0 ? ""
        : Extinct.Length == 0 ? (Survivors.Contains('+') ? ", all survive" : "")
        : $", {Sentence(Pretty(Extinct))} extinct");

    /// <summary>The survivors, short enough to write on the map.</summary>
    public string Tag => string.Join('+', Pretty(Survivors));

    /// <summary>The order of a legend: by regime, and then from most survivors to fewest.</summary>
    public static IEnumerable<Outcome> InOrder(IEnumerable<Outcome> outcomes) => outcomes
        .OrderBy(outcome => outcome.Regime)
        .ThenBy(outcome => Pretty(outcome.Extinct).Length)
        .ThenBy(outcome => outcome.Survivors, StringComparer.Ordinal);

    private static string[] Pretty(string species) => [.. species.Split('+', StringSplitOptions.RemoveEmptyEntries).Select(Names.Pretty)];

    private static string Sentence(string[] names) => names.Length == 1 ? names[0] : $"{string.Join(", ", names[..^1])} and {names[^1]}";
}
