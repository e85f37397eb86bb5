using System.Text;
using System.Text.RegularExpressions;

namespace EcoEpiGpu.Input;

/// <summary>Undoes what word processors and PDF viewers do to mathematics.</summary>
internal static partial class Typography
{
    /// <summary>Without the characters that take no room, and with every line ending in <c>\n</c>.</summary>
    public static string Visible(string text) => Ascii.IsValid(text) && !text.Contains('\r') && !text.Contains('\u001A')
        ? text
        : Invisible().Replace(LineEnd().Replace(text, "\n"), "");

    /// <summary>With each typeset sign replaced by the one on the keyboard. Columns stay as they were.</summary>
    public static string Plain(string text) => string.Concat(text.Select(c => c switch
    {
        '−' or '–' or '‐' or '‑' or '‒' => '-',
        '×' or '·' or '⋅' or '∗' or '∙' => '*',
        '÷' or '∕' or '⁄' => '/',
        '’' or '′' or '´' => '\'',
        'ˆ' => '^',
        _ => c > 127 && char.IsWhiteSpace(c) ? ' ' : c,
    }));

    /// <summary>Copying flattens 2×10⁻³ to 2×10−3, which would otherwise read as 17.</summary>
    public static void RequireNoFlattenedPower(string text, Location start)
    {
        if (!Ascii.IsValid(text) && FlattenedPower().Match(text) is { Success: true } match)
        {
            string meant = Plain($"{match.Groups["digits"]}e{match.Groups["power"]}");
            throw new InputException(
                $"'{match}' looks like a power of ten that lost its superscript. Write {meant}, or use '*' for a product.",
                start.Plus(match.Index));
        }
    }

    [GeneratedRegex(@"\r\r?\n|\r|[\u0085\u2028\u2029]")]
    private static partial Regex LineEnd();

    // The last is the end-of-file mark of DOS.
    [GeneratedRegex(@"[\u00AD\u200B-\u200F\u2060\uFEFF\u001A]")]
    private static partial Regex Invisible();

    [GeneratedRegex(@"(?<![\w.])(?<digits>[0-9.]+)\s*[×·⋅]\s*10(?<power>[-−–][0-9]+|[1-9][0-9]?)(?![\w.])")]
    private static partial Regex FlattenedPower();
}
