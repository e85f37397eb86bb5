using System.CommandLine;
using System.Text.RegularExpressions;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Cli.Options;

/// <summary>Reads numbers that are separated by commas, as in <c>--slice K=200,500</c>.</summary>
internal static partial class NamedLists
{
    /// <summary>The numbers given to each name, by all uses of an option.</summary>
    public static Dictionary<string, IReadOnlyList<double>> GetLists(this ParseResult parsed, Option<string[]> option, string example) =>
        (parsed.GetValue(option) ?? []).Select(text => ModelOptions.Assignment(option.Name, text, example)).GroupBy(entry => entry.Name)
            .ToDictionary(alike => alike.Key, IReadOnlyList<double> (alike) =>
                [.. alike.SelectMany(entry => Numbers(entry.Value, Split(entry.Value)))]);

    public static string[] Split(Formula list) => Thousands().Match(list.Text) is { Success: true } comma
        ? throw new InputException(
            "this looks like a separator of thousands. Leave it out: commas part the values.", list.Location.Plus(comma.Index))
        : Comma().Split(list.Text);

    /// <summary>The values of the first parts of a text, which one character parts.</summary>
    public static double[] Numbers(Formula whole, string[] parts) =>
        [.. parts.Select((part, k) =>
            Scope.Constant(new Formula(part, whole.Location.Plus(parts.Take(k).Sum(before => before.Length + 1)))))];

    // One that is not between a function's brackets.
    [GeneratedRegex(@",(?![^()]*\))")]
    private static partial Regex Comma();

    // No number is written with two digits after a leading zero.
    [GeneratedRegex(@"(?<=[0-9]),0[0-9]{2}(?![0-9])")]
    private static partial Regex Thousands();
}
