namespace EcoEpiGpu.Cli.Output;

/// <summary>Pieces of sentences.</summary>
internal static class Prose
{
    /// <summary>As in "a, b and c".</summary>
    public static string List(IReadOnlyList<string> items, string conjunction) =>
        items.Count < 2 ? string.Concat(items) : $"{string.Join(", ", items.SkipLast(1))} {conjunction} {items[^1]}";
}
