using EcoEpiGpu.Input;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Analysis;

/// <summary>A regime that a user has named, perhaps with its survivors, as in <c>equilibrium:S+I</c>.</summary>
/// <param name="Regime">The kind of attractor.</param>
/// <param name="Survivors">As in a verdict. Null for any.</param>
/// <param name="Extinct">The other species.</param>
internal sealed record RegimeChoice(Regime Regime, string? Survivors = null, string Extinct = "")
{
    /// <summary>It may be named beside the regimes: a cell with more than one attractor.</summary>
    public const string Multistable = "multistable";

    /// <summary>Those that a map of the model can have, with <see cref="Multistable"/>.</summary>
    public static string[] Names(Model model) =>
        model.Solver.Until is null ? [.. Enum.GetValues<Regime>().Select(regime => regime.Name()), Multistable] : [];

    /// <summary>Null if the text names no regime.</summary>
    /// <exception cref="InputException">A survivor is not a species.</exception>
    public static RegimeChoice? Parse(string text, Model model, Location? at = null)
    {
        string[] parts = text.Split(':', 2);
        if (parts[0] == Multistable || !Names(model).Contains(parts[0]))
            return null;
        var regime = RegimeNames.Parse(parts[0]);
        if (parts.Length == 1)
            return new(regime);
        string[] alive = parts[1].Split('+', StringSplitOptions.TrimEntries);
        return alive.Except(model.Species).FirstOrDefault() is { } stranger
            ? throw new InputException($"'{stranger}' is not a species.{Spelling.Hint(stranger, model.Species)}", at)
            : new(regime, string.Join('+', model.Species.Intersect(alive)), string.Join('+', model.Species.Except(alive)));
    }

    public bool Holds(VerdictLabel label) => label.Regime == Regime && (Survivors is null || label.Survivors == Survivors);
}
