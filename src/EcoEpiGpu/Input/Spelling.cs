namespace EcoEpiGpu.Input;

/// <summary>Finds the valid name nearest to a mistyped one.</summary>
internal static class Spelling
{
    private const int MostListed = 24;
    private const int LongestCompared = 64;

    /// <summary>A sentence to follow "unknown name": the likely name, or else the choices.</summary>
    public static string Hint(string typed, IEnumerable<string> names)
    {
        string[] valid = [.. names.Distinct()];
        return Nearest(typed, valid) is { } nearest ? $" Did you mean '{nearest}'?"
            : valid.Length is > 0 and <= MostListed ? $" Choose from: {string.Join(", ", valid)}."
            : "";
    }

    /// <summary>The closest name within a third of its length in edits, if any.</summary>
    public static string? Nearest(string typed, IEnumerable<string> names) => typed.Length > LongestCompared ? null : names
        .Where(name => name.Length <= LongestCompared)
        .Select(name => (Name: name, Edits: Edits(typed.ToUpperInvariant(), name.ToUpperInvariant())))
        .Where(match => match.Edits <= (Math.Max(typed.Length, match.Name.Length) + 1) / 3)
        .OrderBy(match => match.Edits)
        .Select(match => match.Name)
        .FirstOrDefault();

    // Insertions, deletions, substitutions and swaps of neighbours.
    private static int Edits(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0 ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }
        return cost[a.Length, b.Length];
    }
}
