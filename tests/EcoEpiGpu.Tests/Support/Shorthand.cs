using System.Text.RegularExpressions;

namespace EcoEpiGpu.Tests.Support;

internal static class Shorthand
{
    /// <summary>
    /// A model file from one line: <c>"species x; x = x*(1 - x); w = -w"</c> with the start <c>"0.1 1"</c>. dW, dW1 and so on are noises.
    /// </summary>
    public static string Toml(string equations, string start, string rest = "")
    {
        string[] parts = equations.Split(';', StringSplitOptions.TrimEntries);
        var species = parts.Where(part => !part.Contains('='))
            .Select(part => $"species = [{string.Join(", ", part.Split(' ').Skip(1).Select(name => $"\"{name}\""))}]");
        string[][] rates = [.. parts.Where(part => part.Contains('=')).Select(part => part.Split('=', 2, StringSplitOptions.TrimEntries))];
        string[] noises = [.. Regex.Matches(equations, @"\bdW\d*\b").Select(match => $"'{match.Value}'").Distinct()];
        return string.Join('\n', [
            .. noises.Take(1).Select(_ => $"wiener = [{string.Join(", ", noises)}]"),
            .. species,
            "[equations]", .. rates.Select(rate => $"{rate[0]} = \"{rate[1]}\""),
            "[initial]", .. rates.Zip(start.Split(' '), (rate, value) => $"{rate[0]} = {value}"),
            rest,
        ]);
    }
}
