namespace EcoEpiGpu.Cli.Output;

/// <summary>Pieces of sentences.</summary>
internal static class Prose
{
    /// <summary>As in "a, b and c".</summary>
    public static string List(IReadOnlyList<string> items, string conjunction) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.SkipLast(1))} {conjunction} {items[^1]}";

    /// <summary>The range of a share, as in "12.10 to 13.25%".</summary>
    public static string Percents(IntervalEstimate share) => $"{100 * share.Low:0.00} to {100 * share.High:0.00}%";
}
