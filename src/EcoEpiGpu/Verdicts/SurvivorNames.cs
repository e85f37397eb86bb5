using System.Globalization;

namespace EcoEpiGpu.Verdicts;

/// <summary>Who survives, as summaries, legends and map labels all say it. Different survivors never get the same words.</summary>
internal static class SurvivorNames
{
    /// <summary>A list of more characters than this crowds a legend or a table, and is shortened where it can be.</summary>
    private const int LongestPlain = 24;

    /// <summary>As in <c>S+I</c>; for a long list, <c>x1…x9+y</c>, <c>all but x3</c> or <c>all 12 species</c>.</summary>
    /// <param name="survivors">As in <see cref="Verdict.Survivors"/>.</param>
    /// <param name="extinct">As in <see cref="Verdict.Extinct"/>.</param>
    /// <param name="print">How one name is written.</param>
    public static string Of(string survivors, string extinct, Func<string, string>? print = null)
    {
        print ??= name => name;
        string[] alive = Split(survivors), dead = Split(extinct);
        if (survivors.Length <= LongestPlain || alive.Length == 1)
            return string.Join('+', alive.Select(print));
        if (dead.Length == 0)
            return $"all {alive.Length} species";
        string Join(string separator, List<(string First, string Last)> runs) =>
            string.Join(separator, runs.Select(run => run.First == run.Last ? print(run.First) : $"{print(run.First)}…{print(run.Last)}"));
        var (living, lost) = (Runs(alive), Runs(dead));
        static int Names(List<(string First, string Last)> runs) => runs.Sum(run => run.First == run.Last ? 1 : 2);
        return Names(lost) + 1 < Names(living) ? $"all but {Join(", ", lost)}" : Join("+", living);
    }

    private static string[] Split(string list) => list.Split('+', StringSplitOptions.RemoveEmptyEntries);

    // Three or more names that count up, as x1, x2, x3 do, make one run.
    private static List<(string First, string Last)> Runs(string[] names)
    {
        List<(string, string)> runs = [];
        for (int first = 0, last; first < names.Length; first = last + 1)
        {
            last = first;
            while (last + 1 < names.Length && names[last + 1] == Next(names[last]))
                last++;
            last = last - first < 2 ? first : last;
            runs.Add((names[first], names[last]));
        }
        return runs;
    }

    private static string? Next(string name)
    {
        string stem = name.TrimEnd("0123456789".ToCharArray());
        return int.TryParse(name[stem.Length..], CultureInfo.InvariantCulture, out int number) ? $"{stem}{number + 1}" : null;
    }
}
