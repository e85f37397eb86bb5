namespace EcoEpiGpu.Input;

/// <summary>Puts text into a POSIX shell script so that it stays text.</summary>
internal static class Shell
{
    public static string Quote(string word) => IsPlain(word) ? word : $"'{word.Replace("'", @"'\''")}'";

    public static string Command(IEnumerable<string> words) => string.Join(' ', words.Select(Quote));

    /// <summary>A command that writes the text, which ends in a line break, to a file.</summary>
    public static string WriteFile(string path, string text)
    {
        string end = "END";
        while (text.Split('\n').Contains(end))
            end += "_";
        return $"cat > {Quote(path)} <<'{end}'\n{text}{end}";
    }

    /// <summary>Whether neither a shell nor sbatch gives any of its characters a meaning.</summary>
    public static bool IsPlain(string word) => word.Length > 0 && word.All(c => char.IsAsciiLetterOrDigit(c) || "%+,-./:=@_".Contains(c));
}
