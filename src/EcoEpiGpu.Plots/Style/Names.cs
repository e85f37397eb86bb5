using System.Globalization;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Plots.Style;

/// <summary>Names and numbers as a paper would print them.</summary>
internal static partial class Names
{
    /// <summary><c>alpha1</c> and <c>alpha_1</c> become α₁, and <c>beta_H</c> gets a subscript, in <see cref="Markup"/>.</summary>
    public static string Pretty(string name)
    {
        var parts = NameParts().Match(name).Groups;
        string stem = parts["stem"].Value, rest = parts["rest"].Value;
        stem = Markup.Greek.TryGetValue(stem, out char letter) ? $"{letter}" : stem;
        bool isSymbol = stem.Length == 1 && rest.Length > 1 && rest.LastIndexOf('_') == 0;
        return stem + Markup.Subscript(parts["digits"].Value) + (isSymbol ? Markup.Subscript(Pretty(rest[1..])) : rest);
    }

    /// <summary>What an axis varies: a parameter, or a state's start.</summary>
    public static string OfAxis(Model? model, string axis) => (model?.States.Contains(axis) == true ? "initial " : "") + Pretty(axis);

    /// <summary>A column of a map, in words.</summary>
    public static string OfColumn(Model model, string column)
    {
        (Func<string, string> Column, string Word)[] measures =
            [(Columns.Mean, "mean"), (Columns.Min, "minimum"), (Columns.Max, "maximum"), (Columns.Final, "final"),
                (Columns.Deviation, "standard deviation of")];
        var named = from state in model.States
                    from measure in measures
                    where measure.Column(state) == column
                    select $"{measure.Word} {Pretty(state)}";
        int output = model.File.Outputs.Names.ToList().IndexOf(column);
        return output >= 0 && model.IsRisk(output) ? $"{Pretty(column).Replace('_', ' ')}: share of paths"
            : named.FirstOrDefault() ?? Pretty(column).Replace('_', ' ');
    }

    /// <summary>With a true minus sign, and 2×10⁻⁷ for 2e-7.</summary>
    public static string Number(double value, int digits = 4)
    {
        double rounded = double.Parse(Numbers.Rounded(value + 0.0, digits), CultureInfo.InvariantCulture);
        string[] parts = Numbers.Rounded(rounded, Math.Max(digits, 5)).Replace('-', '−').Split('e');
        return parts.Length == 1 ? parts[0] : (parts[0] == "1" ? "" : $"{parts[0]}×") + PowerOfTen(parts[1]);
    }

    public static string PowerOfTen(int exponent) => PowerOfTen(exponent.ToString(CultureInfo.InvariantCulture));

    private static string PowerOfTen(string exponent) =>
        "10" + string.Concat(exponent.Select(c => char.IsAsciiDigit(c) ? "⁰¹²³⁴⁵⁶⁷⁸⁹"[c - '0'] : '⁻'));

    [GeneratedRegex("^(?<stem>.[^_]*?)(_?(?<digits>[0-9]+)|(?<rest>_.*))?$")]
    private static partial Regex NameParts();
}
