using System.Text.RegularExpressions;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Xpp;

/// <summary>XPPAUT's keywords, and the parts of its language that are beyond differential and difference equations.</summary>
internal static partial class XppKeywords
{
    /// <summary>In the order in which they claim an abbreviation: <c>s</c> is <c>set</c>, and <c>o</c> is <c>options</c>.</summary>
    private static readonly string[] Keywords =
    [
        "parameters", "params", "numbers", "initial", "inits", "auxiliary", "boundary", "bdry", "bndry", "set", "options", "only",
        "wiener", "global", "markov", "volterra", "table", "tabular", "special", "solve", "export",
    ];

    /// <summary>The keyword that a word abbreviates, or null.</summary>
    public static string? Expand(string word) =>
        Array.Find(Keywords, keyword => keyword.StartsWith(word, StringComparison.OrdinalIgnoreCase));

    /// <summary>Why a line that starts with this word cannot be read.</summary>
    public static string Refusal(string word) => Expand(word) switch
    {
        "markov" => NotAnOde("a Markov chain ('markov')"),
        "volterra" => NotAnOde("an integral equation ('volterra')"),
        "solve" => NotAnOde("an algebraic equation ('solve')"),
        "table" or "tabular" => "a lookup table ('table') is not supported. Write it as a function.",
        "special" => "a network operator ('special') is not supported. Write out its sum.",
        "export" => "compiled C code ('export') is not supported. Write the equations in the file.",
        "options" => "a file of options ('options') is not supported. Give them on '@' lines.",
        _ => $"'{word}' is not an XPPAUT keyword.{Spelling.Hint(word, ["par", "number", "init", "aux", "done"])}",
    };

    /// <summary>Refuses an equation that holds noise, an integral or a constraint.</summary>
    public static void RequireOrdinary(Location line)
    {
        if (Extraordinary().Match(line.Text) is not { Success: true } match)
            return;
        string cause = match.Groups["noise"].Success
            ? $"noise ('{match}') that is drawn at each step depends on the step, and cannot be used. Declare white noise with 'wiener'."
            : NotAnOde(match.Groups["integral"].Success ? "an integral equation ('int')" : "an algebraic equation ('0=')");
        throw new InputException(cause, line.Plus(match.Index));
    }

    private static string NotAnOde(string what) =>
        $"{what} cannot be used: only differential equations, with or without delays or noise, and difference equations are supported.";

    [GeneratedRegex(
        @"(?<noise>\b(?:ran|normal|poisson))(?=\s*\() | (?<integral>\bint)\s*[{\[]"
        + @"| ^0\s*=",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Extraordinary();
}
