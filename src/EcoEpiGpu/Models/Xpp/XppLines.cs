using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Models.Xpp;

/// <summary>Cuts an <c>.ode</c> file into statements: comments dropped, continued lines joined and arrays written out.</summary>
internal static partial class XppLines
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>Each statement is the <see cref="Location.Text"/> of the line that it starts on.</summary>
    public static List<Location> Split(string text, string source, Problems problems)
    {
        List<Location> statements = [], block = [];
        Location? opening = null;
        long characters = 0;
        void WriteOut(Location header, IReadOnlyList<Location> body) => problems.Try(() =>
        {
            var (first, count) = RangeOf(header);
            characters += count * body.Sum(line => line.Text.Length + 1L);
            if (characters > Limits.FileBytes)
                throw new InputException($"written out, the arrays take more than {Limits.FileBytes >> 20} MiB.", header);
            statements.AddRange([.. Enumerable.Range(first, count).SelectMany(j => body.Select(line => Element(line, j)))]);
        });

        foreach (var line in Joined(text, source, problems).TakeWhile(line => !Done().IsMatch(line.Text)))
        {
            if (line.Text.StartsWith('%') && (opening is not null || Range().IsMatch(line.Text)))
            {
                if (opening is not null && block.Count > 0)
                    WriteOut(opening, block);
                (opening, block) = (Range().IsMatch(line.Text) ? line : null, []);
            }
            else if (opening is not null)
                block.Add(line);
            else if (Range().IsMatch(line.Text))
                WriteOut(line, [line]);
            else if (!line.Text.StartsWith('%'))
                statements.Add(line with { Text = FixedIndex().Replace(line.Text, "$1") });
        }
        if (opening is not null)
            problems.Add("this block of arrays is never closed by a line with '%'.", opening);
        return statements;
    }

    private static IEnumerable<Location> Joined(string text, string source, Problems problems)
    {
        string[] lines = Typography.Visible(text).Split('\n');
        for (int i = 0; i < lines.Length; i++)
        {
            var at = new Location(source, i + 1, 0, lines[i].Trim());
            if (Include().IsMatch(at.Text))
                problems.Add("#include is not supported. Paste that file's lines in its place.", at);
            if (at.Text is ['"' or '“' or '”', ..])
                continue;
            var statement = new StringBuilder(Code(lines[i]));
            while (statement.Length > 0 && statement[^1] == '\\')
                statement.Remove(statement.Length - 1, 1).Append(++i < lines.Length ? Code(lines[i], trimStart: false) : "");
            at = at with { Text = statement.ToString().Trim() };
            problems.Try(() => Typography.RequireNoFlattenedPower(at.Text, at));
            if (at.Text.Length > 0)
                yield return at with { Text = Typography.Plain(at.Text) };
        }
    }

    private static string Code(string line, bool trimStart = true) => trimStart ? line.Split('#')[0].Trim() : line.Split('#')[0].TrimEnd();

    private static (int First, int Count) RangeOf(Location line)
    {
        var range = Range().Match(line.Text);
        int first = int.Parse(range.Groups["first"].Value, CultureInfo.InvariantCulture);
        int last = int.Parse(range.Groups["last"].Value, CultureInfo.InvariantCulture);
        return last >= first ? (first, last - first + 1) : throw new InputException($"the array {range} is empty.", line.Plus(range.Index));
    }

    // As in XPPAUT, an index is replaced as text, whether it ends a name or stands for a number.
    private static Location Element(Location line, int j) => line.Text.LastIndexOf('[') is var open && open > line.Text.LastIndexOf(']')
        ? throw new InputException("this '[' is never closed.", line.Plus(open))
        : Substituted(line, j);

    private static Location Substituted(Location line, int j) => line with
    {
        Text = Index().Replace(line.Text, index =>
        {
            var at = line.Plus(index.Index + 1);
            var scope = new Scope();
            scope.Declare("j", j);
            double value = Range().IsMatch(index.Value)
                ? j
                : scope.Bind(new Formula(index.Groups["formula"].Value.ToLowerInvariant(), at)).Value;
            bool endsName = index.Index > 0 && (char.IsLetterOrDigit(line.Text[index.Index - 1]) || line.Text[index.Index - 1] == '_');
            return double.IsInteger(value) && !(endsName && value < 0)
                ? Numbers.Exact(value)
                : throw new InputException($"at j = {j}, {index} comes to {Numbers.Exact(value)}, which is not an index.", at);
        }),
    };

    [GeneratedRegex(@"^(?:d|do|don|done)(?:\s+[^=]*)?$", AnyCase)]
    private static partial Regex Done();

    [GeneratedRegex(@"^#include\s+\S+$", AnyCase)]
    private static partial Regex Include();

    [GeneratedRegex(@"\[\s*(?<first>[0-9]{1,9})\s*\.\.\s*(?<last>[0-9]{1,9})\s*\]")]
    private static partial Regex Range();

    [GeneratedRegex(@"(?<=\w)(?<!\bint)\[([0-9]+)\]", AnyCase)]
    private static partial Regex FixedIndex();

    [GeneratedRegex(@"\[(?<formula>[^\[\]]*)\]")]
    private static partial Regex Index();
}
