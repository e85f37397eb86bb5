using System.Globalization;
using System.Text.RegularExpressions;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Xpp;

/// <summary>A function that a file defines. Its arguments are in lower case.</summary>
internal sealed record XppFunction(string[] Arguments, Formula Body);

/// <summary>A <c>global</c> line: what changes, in order, when a formula rises through 0 or else falls through it.</summary>
internal sealed record XppGlobal(bool Rises, Formula Level, Entry<Formula>[] Changes);

/// <summary>The statements of an <c>.ode</c> file, sorted by what they declare. Formulas are still in XPPAUT's language.</summary>
internal sealed partial class XppDeclarations
{
    private const RegexOptions AnyCase = RegexOptions.IgnoreCase | RegexOptions.CultureInvariant;

    /// <summary>The first letters of XPPAUT's methods for differential equations.</summary>
    private const string Integrators = "emragvbqsc582y";

    private bool hasNextState, hasDiscreteMethod;

    public List<Entry<Formula>> Equations { get; } = [];

    public List<Entry<Formula>> Parameters { get; } = [];

    /// <summary>The <c>!name=</c> quantities, which are formulas of parameters.</summary>
    public List<Entry<Formula>> Derived { get; } = [];

    public List<Entry<Formula>> Fixed { get; } = [];

    public List<Entry<Formula>> Auxiliary { get; } = [];

    public List<Entry<Formula>> Initial { get; } = [];

    /// <summary>The <c>x(0)=</c> lines, which also give a state's past.</summary>
    public List<Entry<Formula>> History { get; } = [];

    public List<Entry<XppFunction>> Functions { get; } = [];

    public List<Entry<Formula>> Noises { get; } = [];

    public List<XppGlobal> Globals { get; } = [];

    /// <summary>The option <c>t0</c>.</summary>
    public double StartTime { get; private set; }

    /// <summary>As in XPPAUT, one <c>x(t+1)=</c> makes every equation a difference equation, whatever the method.</summary>
    public TimeScale? TimeScale => hasNextState || hasDiscreteMethod ? TimeScale.Discrete : null;

    public void Add(Location line)
    {
        if (line.Text.StartsWith('@'))
        {
            AddOptions(line);
        }
        else if (Keyword().Match(line.Text) is { Success: true } keyword)
        {
            AddKeyword(keyword.Groups["word"].Value, line.Plus(keyword.Length));
        }
        else
        {
            XppKeywords.RequireOrdinary(line);
            AddAssignment(line);
        }
    }

    private static Entry<Formula> EntryOf(Match match, Location line)
    {
        Group name = match.Groups["name"], value = match.Groups["value"];
        return new(name.Value, new Formula(value.Value, line with { Column = value.Index }), line with { Column = name.Index });
    }

    private static IEnumerable<Entry<Formula>> Items(Location rest, Func<Entry<Formula>, Entry<Formula>> read) =>
        Item().Matches(rest.Text, rest.Column).Select(item => ReadItem(item, rest, read));

    private static Entry<Formula> ReadItem(Match item, Location rest, Func<Entry<Formula>, Entry<Formula>> read)
    {
        var entry = EntryOf(item, rest);
        if (entry.Value.Text.IndexOf('[') is > 0 and var bracket)
        {
            throw new InputException(
                $"a range in square brackets cannot follow a value: XPPAUT would misread it. "
                + $"Write {entry.Name}={entry.Value.Text[..bracket]}, "
                + "and give the range with `axis`.",
                entry.Value.Location.Plus(bracket));
        }
        if (item.Groups["comma"] is { Success: true } comma)
        {
            throw new InputException(
                $"this looks like a decimal comma. Write {entry.Value.Text}.{comma.Value[1..]}.", rest with { Column = comma.Index });
        }
        if (!Lexer.IsName(entry.Name))
            throw new InputException($"expected name=number, not '{item}'.", entry.Location);
        return item.Groups["value"].Success ? read(entry) : entry with { Value = new Formula("0", entry.Location) };
    }

    private static Entry<Formula> NumericOrInfinite(Entry<Formula> entry) =>
        Infinite().Match(entry.Value.Text) is { Success: true } infinite
        ? entry with { Value = entry.Value with { Text = $"{infinite.Groups["minus"].Value}inf" } }
        : Numeric(entry);

    // XPPAUT would take 1/2 for 1 and 'a' for 0. Neither that nor the value of the formula is safely what the author wanted.
    public static Entry<Formula> Numeric(Entry<Formula> entry)
    {
        if (double.TryParse(entry.Value.Text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value))
            return entry with { Value = entry.Value with { Text = Numbers.Exact(value) } };
        XppParser.Parse(entry.Value);
        throw new InputException(
            $"'{entry.Name}' needs a plain number, because XPPAUT does not evaluate '{entry.Value.Text}' here. "
            + "Work it out. For a parameter write !name=formula; after a past, give the start with init.",
            entry.Value.Location);
    }

    private static XppGlobal GlobalOf(Location rest)
    {
        if (Global().Match(rest.Text, rest.Column) is not { Success: true } match)
            throw new InputException("expected global sign condition {name=formula; ...}.", rest);
        Formula At(Capture text) => new(text.Value, rest with { Column = text.Index });
        var changes = match.Groups["name"].Captures.Zip(match.Groups["value"].Captures,
            (name, value) => new Entry<Formula>(name.Value, At(value), At(name).Location));
        return match.Groups["sign"].Value is "1" or "+1" or "-1"
            ? new(match.Groups["sign"].Value != "-1", At(match.Groups["level"]), [.. changes])
            : throw new InputException(
                "the sign of a 'global' must be 1 or -1. With 0 it waits for exactly zero, which a step misses.", rest);
    }

    private void AddKeyword(string word, Location rest)
    {
        switch (XppKeywords.Expand(word))
        {
            case "parameters" or "params" or "numbers":
                Parameters.AddRange([.. Items(rest, NumericOrInfinite)]);
                break;
            case "initial" or "inits":
                Initial.AddRange([.. Items(rest, Numeric)]);
                break;
            case "wiener":
                Noises.AddRange([.. Items(rest, Numeric)]);
                break;
            case "auxiliary":
                XppKeywords.RequireOrdinary(rest with { Column = 0 });
                Auxiliary.Add(Output().Match(rest.Text, rest.Column) is { Success: true } output
                    ? EntryOf(output, rest)
                    : throw new InputException("expected aux name=formula.", rest));
                break;
            case "global":
                XppKeywords.RequireOrdinary(rest with { Column = 0 });
                Globals.Add(GlobalOf(rest));
                break;
            // These serve XPPAUT's menus and its boundary-value solver, and leave the equations alone.
            case "set" or "only" or "boundary" or "bdry" or "bndry":
                break;
            default:
                throw new InputException(XppKeywords.Refusal(word), rest with { Column = 0 });
        }
    }

    private void AddAssignment(Location line)
    {
        if (Assignment().Match(line.Text) is not { Success: true } match)
            throw new InputException("expected an equation (x'=...), a definition (name=...) or a keyword such as par or init.", line);
        var entry = EntryOf(match, line);
        string[] arguments = [.. match.Groups["argument"].Captures.Select(argument => argument.Value.ToLowerInvariant())];
        hasNextState |= match.Groups["next"].Success;
        if (match.Groups["rate"].Success || match.Groups["next"].Success)
            Equations.Add(entry);
        else if (match.Groups["derived"].Success)
            Derived.Add(entry);
        else if (arguments is [])
            Fixed.Add(entry);
        else if (arguments is ["0"])
            Array.ForEach([Initial, History], list => list.Add(entry));
        else if (arguments.All(Lexer.IsName) && arguments.Distinct().Count() == arguments.Length)
            Functions.Add(new(entry.Name, new XppFunction(arguments, entry.Value), entry.Location));
        else
            throw new InputException(
                $"the arguments of '{entry.Name}' must be different names. A start is written {entry.Name}(0)=.", line);
    }

    // XPPAUT knows an option by its first letters, and a method by its first letter alone. The last that it knows counts.
    private void AddOptions(Location line)
    {
        foreach (var option in Item().Matches(line.Text, 1).Select(item => EntryOf(item, line)))
        {
            if (option.Name.StartsWith("meth", StringComparison.OrdinalIgnoreCase) && option.Value.Text.ToLowerInvariant() is [var key, ..])
                hasDiscreteMethod = key is 'd' or '0' || (hasDiscreteMethod && !Integrators.Contains(key));
            if (option.Name.StartsWith("fold", StringComparison.OrdinalIgnoreCase))
            {
                throw new InputException(
                    $"an angle that wraps round ('fold') is not supported. Give the cosine and the sine of {option.Value.Text} equations "
                    + "of their own instead.",
                    option.Location);
            }
            if (option.Name is "t0" or "T0")
                StartTime = Scope.Constant(Numeric(option).Value);
        }
    }

    // A word and a space, unless what follows makes the word a variable: "p = 1", "n '= -n", "i (0)=1".
    [GeneratedRegex(@"^(?<word>[a-z]+)(?>\s+)(?![='/]|\([\w\s,+]*\)\s*=)", AnyCase)]
    private static partial Regex Keyword();

    [GeneratedRegex(@"(?<name>[^\s,;=]+|=)(?:\s*=\s*(?<value>[^\s,;]*)(?<comma>,[0-9]+)?)?")]
    private static partial Regex Item();

    [GeneratedRegex(@"^(?:\+|(?<minus>-))?inf(?:inity)?$", AnyCase)]
    private static partial Regex Infinite();

    [GeneratedRegex(
        @"\G(?<sign>[-+]?[0-9]+) \s* (?: \{(?<level>[^{}]+)\} | (?<level>[^{}]+?) ) \s*"
            + @" \{ (?: \s*(?<name>\w+)\s*=(?<value>(?>[^;{}]+));? )+ \s*\} $",
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Global();

    [GeneratedRegex(@"\G(?<name>[^=]*[^=\s])\s*=\s*(?<value>.*)")]
    private static partial Regex Output();

    [GeneratedRegex(
        @"^(?: d(?<name>\w+)\s*(?<rate>/)\s*dt | (?<name>\w+)\s*(?<rate>') | (?<derived>!)\s*(?<name>\w+)"
        + @"| (?<name>\w+)\s*(?<next>\(\s*t\s*\+\s*1\s*\))"
        + @"| (?<name>\w+)(?:\s*\(\s*(?<argument>\w+)(?:\s*,\s*(?<argument>\w+))*\s*\))? ) \s*=\s*(?<value>.*)",
        AnyCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Assignment();
}
