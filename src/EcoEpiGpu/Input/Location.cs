namespace EcoEpiGpu.Input;

/// <summary>A place in something the user wrote.</summary>
/// <param name="Source">A file's name, or an option such as <c>--set</c>.</param>
/// <param name="Line">Counted from 1; 0 where the source has no lines.</param>
/// <param name="Column">Counted from 0.</param>
/// <param name="Text">The whole line.</param>
internal sealed record Location(string Source, int Line, int Column, string Text)
{
    /// <summary>The place that many characters further along the line.</summary>
    public Location Plus(int characters) => this with { Column = Math.Min(Column + characters, Text.Length) };

    public override string ToString() => Line > 0 ? $"{Source}:{Line}" : Source;
}
