using EcoEpiGpu.Analysis;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>A part of a map to show in three dimensions.</summary>
/// <param name="Words">What it is, for a title.</param>
/// <param name="Holds">Whether a place of a sample is in it.</param>
/// <param name="Column">The column that the sample must have, if any.</param>
internal sealed record Region(string Words, Func<MapSample, int, bool> Holds, string? Column = null)
{
    public const string None = "none";

    /// <summary>A region with this share of the box shows its shape best: a larger one hides itself.</summary>
    private const double TellingShare = 0.25;

    private Func<Outcome, bool> Wanted { get; init; } = _ => true;

    /// <summary>A regime, perhaps with survivors as in <c>equilibrium:S+I</c>; <c>multistable</c>; or a column where not 0.</summary>
    public static Region Parse(string text, Model model)
    {
        if (model.File.Outputs.Has(text) || text == MapLayout.R0Name(model))
            return new(Conditions.Words(model, text), (sample, place) => Conditions.Holds(sample, place, text) == true, text);
        string[] regimes = RegimeChoice.Names(model);
        if (text == RegimeChoice.Multistable && regimes.Length > 0)
            return new(text, (sample, place) => sample.IsMultistable(place));
        return RegimeChoice.Parse(text, model) switch
        {
            null => throw new InputException(
                $"'{text}' is not a region.{Spelling.Hint(text.Split(':')[0], [.. regimes, .. model.File.Outputs.Names, None])}"),
            (var regime, null, _) => Where(new Outcome(regime).Words, outcome => outcome.Regime == regime),
            var (regime, survivors, extinct) =>
                Where(new Outcome(regime, survivors, extinct).Words, outcome => (outcome.Regime, outcome.Survivors) == (regime, survivors)),
        };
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
