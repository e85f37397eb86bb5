using System.Text;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Toml;

/// <summary>What people type that is not quite TOML. It is mended where the meaning is certain, and otherwise named.</summary>
internal static partial class TomlSlips
{
    /// <summary>A model file needs three: a table, a range in it, and that range's list.</summary>
    private const int DeepestBrackets = 16;

    /// <summary>Straightens curly quotes and typeset signs, and quotes Greek keys. Comments and proper strings stay as they are.</summary>
    public static string Mend(string text) =>
        Ascii.IsValid(text) ? Typography.Visible(text) : Piece().Replace(Typography.Visible(text), piece =>
        piece.Groups["curly"].Success ? $"\"{piece.Groups["curly"]}\""
        : piece.Groups["key"].Success && !piece.Value.All(char.IsAscii) ? $"\"{piece}\""
        : piece.Groups["sign"].Success ? Typography.Plain(piece.Value)
        : piece.Value);

    /// <summary>Where the first bracket stands that is nested deep enough to endanger the parser's stack.</summary>
    public static int? TooDeepAt(string text)
    {
        // Few files have enough brackets to be worth the start-up time of the search.
        if (text.AsSpan().Count('[') + text.AsSpan().Count('{') <= DeepestBrackets)
            return null;
        int depth = 0;
        foreach (var piece in Piece().EnumerateMatches(text))
        {
            depth = Math.Max(0, depth + text[piece.Index] switch { '[' or '{' => 1, ']' or '}' => -1, _ => 0 });
            if (depth > DeepestBrackets)
                return piece.Index;
        }
        return null;
    }

    /// <summary>The likely cause of a syntax error in a line, in the user's terms.</summary>
    public static Problem? Explain(Location line)
    {
        string code = Code(line.Text);
        if (Arrow().Match(code) is { Success: true } arrow)
            return new("this looks like R's '<-'. Write '='.", line with { Column = arrow.Length - 2 });
        if (Thousands().Match(code) is { Success: true } separated)
            return new(Parser.Thousands, line with { Column = separated.Groups["mark"].Captures[0].Index });
        if (DecimalComma().Match(code) is { Success: true } number)
            return Comma(number.Groups["number"], line);
        if (Rate().Match(code) is { Success: true } rate)
            return new($"under [equations], the key is the state alone: {rate.Groups["state"]} = \"...\".", line with { Column = 0 });
        if (BracketedKey().Match(code) is { Success: true } key)
            return new($"a key with brackets needs quotes: \"{key.Groups["key"]}\" = ...", line with { Column = key.Groups["key"].Index });
        if (Unquoted().Match(code) is { Success: true } value)
        {
            var given = value.Groups["value"];
            return new(
                BareDot().IsMatch(given.Value) ? "a number needs a digit on each side of its point, as in 0.5 or 5.0."
                : $"this is not a plain number, so it needs quotes: \"{line.Text.Substring(given.Index, given.Length).Trim()}\".",
                line with { Column = given.Index });
        }
        return XppKeyword().IsMatch(code) ? new("this looks like XPPAUT. Such a file's name must end in .ode.", line with { Column = 0 })
            : null;
    }

    /// <summary>[0,5, 1,5] is valid TOML, but its spacing shows that it means two numbers.</summary>
    public static Problem? DecimalCommaInList(Location list) =>
        CommaList().Match(Code(list.Text), Math.Min(list.Column, list.Text.Length)) is { Success: true } match
        && match.Groups["number"] is { Success: true } number
            ? Comma(number.Captures[0], list)
            : null;

    private static Problem Comma(Capture number, Location line) =>
        new($"this looks like a decimal comma. Write {number.Value.Replace(',', '.')}, or, if it separates thousands, leave it out.",
            line with { Column = number.Index + number.Value.IndexOf(',') });

    // The line with its comment blanked, and each string reduced to quotes.
    private static string Code(string line) => Piece().Replace(line, piece =>
        piece.Value[0] switch { '#' => new string(' ', piece.Length), '"' => new string('"', piece.Length), _ => piece.Value });

    [GeneratedRegex(""""
        \#.* | """[\s\S]*?(?:"""|\z) | '''[\s\S]*?(?:'''|\z) | "(?:[^"\\\n]|\\.)*" | '[^'\n]*'
        | [“„”«](?<curly>[^"“”«»\n]*)["“”»] | "(?<curly>[^"“”\n]*)[“”] | [‘‚’](?<curly>[^"‘’'\n]*)[‘’']
        | (?<key>(?>[\w₀-₉]+))(?=[^\S\n]*[=.]) | [\w₀-₉]+ | [\[\]{}] | (?<sign>[^\x00-\x7F])
        """", RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Piece();

    [GeneratedRegex(@"^\s*[\w.""]+\s*<-")]
    private static partial Regex Arrow();

    // One comma alone may be a decimal one.
    [GeneratedRegex(
        @"=\s*[-+]?[1-9][0-9]{0,2}(?:(?:(?<mark>[ '’\u00a0\u202f])[0-9]{3})+"
        + @"|(?:(?<mark>[,.])[0-9]{3}){2,}|(?<mark>,)[0-9]{3}\.[0-9]+)(?![0-9])")]
    private static partial Regex Thousands();

    [GeneratedRegex(@"=\s*(?<number>[-+]?[0-9]+,[0-9]+)")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"\G\[\s*(?:(?:(?<number>-?[0-9]+,[0-9]+)|-?[0-9]+),\s+)+(?:(?<number>-?[0-9]+,[0-9]+)|-?[0-9]+)\s*\]")]
    private static partial Regex CommaList();

    [GeneratedRegex(@"^\s*(?:d(?<state>\w+)\s*/\s*dt|(?<state>\w+)')\s*=")]
    private static partial Regex Rate();

    [GeneratedRegex(@"^\s*(?<key>\w+\s*[\[(][^=]*[\])])\s*=")]
    private static partial Regex BracketedKey();

    // What follows '=' in a line or an inline table, unless it is a string, a list, a table or a well-formed number.
    [GeneratedRegex("""
        =(?>\s*) (?![-+]?(?:0|[1-9][0-9_]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?\s*(?:[,}]|$))
        (?<value>[^"'\[{}=,\s](?>(?:\([^()]*\)|[^"=,}])*))(?:[,}]|$)
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Unquoted();

    [GeneratedRegex(@"^[-+]?(?:\.[0-9]+|[0-9]+\.)(?:[eE][-+]?[0-9]+)?\s*$")]
    private static partial Regex BareDot();

    [GeneratedRegex(@"^\s*(?:@|(?:p|par|param|init|aux)\s+\w+\s*=|done\s*$)", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex XppKeyword();
}
