namespace EcoEpiGpu;

/// <summary>A place in something the user wrote.</summary>
/// <param name="Source">The name of a file or of an option.</param>
/// <param name="Line">Counted from 1; 0 where the source has no lines.</param>
/// <param name="Column">Counted from 0.</param>
/// <param name="Text">The whole line.</param>
public sealed record Location(string Source, int Line, int Column, string Text)
{
    /// <summary>As in "mine.toml:12".</summary>
    public override string ToString() => Line > 0 ? $"{Source}:{Line}" : Source;

    /// <summary>The place that many characters further along the line.</summary>
    internal Location Plus(int characters) => this with { Column = Math.Min(Column + characters, Text.Length) };
}
