using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>A part of a map to show in three dimensions.</summary>
/// <param name="Words">What it is, for a title.</param>
/// <param name="Holds">Whether a place of a sample is in it.</param>
/// <param name="Column">The column that the sample must have, if any.</param>
internal sealed record Region(string Words, Func<MapSample, int, bool> Holds, string? Column = null)
{
    public const string None = "none";

    private const string Multistable = "multistable";

    /// <summary>A region with this share of the box shows its shape best: a larger one hides itself.</summary>
    private const double TellingShare = 0.25;

    private Func<Outcome, bool> Wanted { get; init; } = _ => true;

    /// <summary>A regime, perhaps with survivors as in <c>equilibrium:S+I</c>; <c>multistable</c>; or a column where not 0.</summary>
    public static Region Parse(string text, Model model)
    {
        string[] parts = text.Split(':', 2);
        string[] regimes = model.Solver.Until is null ? [.. Enum.GetValues<Regime>().Select(r => r.Name()), Multistable] : [];
        if (model.File.Outputs.Has(text))
            return new(Names.OfColumn(model, text), (sample, place) => Conditions.Truth(sample.Leading(place, text)) == true, text);
        if (!regimes.Contains(parts[0]))
        {
            throw new InputException(
                $"'{text}' is not a region.{Spelling.Hint(parts[0], [.. regimes, .. model.File.Outputs.Names, None])}");
        }
        if (text == Multistable)
            return new(Multistable, (sample, place) => sample.IsMultistable(place));

        var regime = RegimeNames.Parse(parts[0]);
        if (parts.Length == 1)
            return Where(new Outcome(regime).Words, outcome => outcome.Regime == regime);
        string[] alive = parts[1].Split('+', StringSplitOptions.TrimEntries);
        if (alive.Except(model.Species).FirstOrDefault() is { } stranger)
            throw new InputException($"'{stranger}' is not a species.{Spelling.Hint(stranger, model.Species)}");
        return Of(new Outcome(regime, string.Join('+', model.Species.Intersect(alive)), string.Join('+', model.Species.Except(alive))));
    }

    /// <summary>The first condition, or else the outcome that makes the best picture. Null if the sample has neither.</summary>
    public static Region? Choose(MapSample sample) => Conditions.Of(sample.Model) is [var first, ..]
        ? Parse(first, sample.Model)
        : Enumerable.Range(0, sample.Places).Select(sample.Leading).OfType<Outcome>().CountBy(outcome => outcome)
            .OrderBy(count => Math.Abs(((double)count.Value / sample.Places) - TellingShare))
            .Select(count => Of(count.Key))
            .FirstOrDefault();

    /// <summary>The outcome that puts a place in the region, which gives it its colour.</summary>
    public Outcome OutcomeAt(MapSample sample, int place) => sample.RowsAt(place).Select(sample.OutcomeOf).First(Wanted);

    private static Region Of(Outcome outcome) => Where(outcome.Words, outcome.Equals);

    private static Region Where(string words, Func<Outcome, bool> wanted) =>
        new(words, (sample, place) => sample.RowsAt(place).Any(row => wanted(sample.OutcomeOf(row)))) { Wanted = wanted };
}
