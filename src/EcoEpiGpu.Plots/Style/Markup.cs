using System.Text.RegularExpressions;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Plots.Style;

/// <summary>Greek letters, subscripts and superscripts, written as in TeX. In the result, private characters mark the shifts.</summary>
internal static partial class Markup
{
    private const char Down = '\uE000', Up = '\uE001', Level = '\uE002';

    private static readonly Dictionary<string, char> Signs = "times cdot pm le ge approx infty to ell partial prime"
        .Split(' ').Zip("×·±≤≥≈∞→ℓ∂′").ToDictionary();

    public static IReadOnlyDictionary<string, char> Greek { get; } =
        ("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega "
            + "Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega varepsilon vartheta varphi")
        .Split(' ').Zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩεϑφ").ToDictionary();

    /// <summary>As in <c>Rate \beta_{H} (day^{-1})</c>. Dollar signs may enclose formulas, and a backslash makes a sign plain.</summary>
    /// <exception cref="InputException">It names an unknown letter.</exception>
    public static string Label(string text) => Token().Replace(text, token => token.Groups switch
    {
        var parts when parts["word"] is { Success: true, Value: var word } =>
            Greek.TryGetValue(word, out char letter) || Signs.TryGetValue(word, out letter) ? $"{letter}"
            : throw new InputException(
                $"'\\{word}' in \"{text}\" is not a Greek letter or a known sign.{Spelling.Hint(word, Greek.Keys.Concat(Signs.Keys))}"),
        var parts when parts["script"] is { Success: true, Value: var script } =>
            token.Value[0] == '_' ? Subscript(Label(script)) : Superscript(Label(script)),
        var parts => parts["group"].Value + parts["plain"].Value,
    });

    /// <summary>A title is plain text, but for any formulas between dollar signs.</summary>
    public static string Title(string text) => Formula().Replace(text, formula => Label(formula.Value));

    public static string Subscript(string text) => Shifted(text, Down, "₀₁₂₃₄₅₆₇₈₉");

    /// <summary>For where nothing can be shifted: β_H.</summary>
    public static string Plain(string marked) => marked.Replace(Down, '_').Replace(Up, '^').Replace($"{Level}", "");

    /// <summary>The pieces of a line, each lowered (-1), level (0) or raised (1).</summary>
    public static IEnumerable<(string Text, int Shift)> Pieces(string marked) => Piece().Matches(marked)
        .Select(piece => (piece.Groups["text"].Value, piece.Value[0] == Down ? -1 : piece.Value[0] == Up ? 1 : 0));

    private static string Superscript(string text) => Shifted(text.Replace('-', '−'), Up, "⁰¹²³⁴⁵⁶⁷⁸⁹");

    private static string Shifted(string text, char shift, string digits) =>
        text.All(char.IsAsciiDigit) ? string.Concat(text.Select(digit => digits[digit - '0'])) : $"{shift}{text}{Level}";

    [GeneratedRegex("""
        \\(?:mathrm|text)\{(?<group>[^{}]*)\} | \\(?<word>[A-Za-z]+) | \\(?<plain>.) | \$
        | [_^] (?: \{(?<script>(?:[^{}]|\{[^{}]*\})*)\} | (?<script>\\[A-Za-z]+|-?[0-9]+|\p{L}+|\S) )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Token();

    [GeneratedRegex(@"\$[^$]*[\\_^][^$]*\$")]
    private static partial Regex Formula();

    [GeneratedRegex("[\uE000-\uE002]?(?<text>[^\uE000-\uE002]+)")]
    private static partial Regex Piece();
}
