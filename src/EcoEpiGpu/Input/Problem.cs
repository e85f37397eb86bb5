namespace EcoEpiGpu;

/// <summary>One thing wrong with the input.</summary>
/// <param name="Cause">In words. A setting that could mend it is named in backquotes, as in <c>`force`</c>.</param>
/// <param name="Location">Null if it belongs to no one place.</param>
public sealed record Problem(string Cause, Location? Location)
{
    /// <summary>Characters shown on each side of the caret.</summary>
    private const int Context = 70;

    /// <summary>The cause, with its line and a caret.</summary>
    public override string ToString()
    {
        if (Location is not { } at)
            return Cause;
        if (at.Text.Length == 0)
            return $"{at}: {Cause}";
        int column = Math.Min(at.Column, at.Text.Length);
        int from = Math.Max(0, column - Context);
        string shown = string.Concat(at.Text[from..Math.Min(at.Text.Length, column + Context)].Select(c => char.IsControl(c) ? ' ' : c));
        return $"{at}: {Cause}\n    {shown}\n    {new string(' ', column - from)}^";
    }
}
