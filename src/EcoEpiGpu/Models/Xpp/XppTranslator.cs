using System.Runtime.CompilerServices;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Xpp;

/// <summary>Rewrites XPPAUT formulas in our own language, with names spelled as declared and functions and sums written out.</summary>
internal sealed class XppTranslator
{
    private static readonly string[] Unsupported = ["erf", "erfc", "lgamma", "besselj", "bessely", "besseli", "hom_bcs", "ishift", "set"];
    private static readonly Dictionary<string, string> Renamed = new() { ["ln"] = "log", ["flr"] = "floor" };

    private readonly XppDeclarations file;
    private readonly Dictionary<string, string> spellings = new(StringComparer.OrdinalIgnoreCase) { ["t"] = "t", ["pi"] = "pi" };
    private readonly Dictionary<string, (string[] Arguments, Syntax Body, Location At)> functions = new(StringComparer.OrdinalIgnoreCase);
    private readonly HashSet<string> calling = [];
    private int nodes;

    public XppTranslator(XppDeclarations file, Problems problems)
    {
        this.file = file;
        Entry<Formula>[] declared = [.. file.Equations, .. file.Parameters, .. file.Derived, .. file.Fixed, .. file.Noises];
        foreach (var entry in declared.OrderBy(entry => entry.Location.Line))
        {
            if (!spellings.TryAdd(entry.Name, entry.Name))
                problems.Add($"the name '{spellings[entry.Name]}' is already taken, and XPPAUT ignores letter case.", entry.Location);
        }
        foreach (var (name, (arguments, body), at) in file.Functions)
        {
            problems.Try(() =>
            {
                if (!functions.TryAdd(name, (arguments, XppParser.Parse(body), body.Location)))
                    throw new InputException($"the function '{name}' is defined twice.", at);
            });
        }
    }

    /// <summary>A name as it was declared, or null.</summary>
    public string? SpellingOf(string name) => spellings.GetValueOrDefault(name);

    public Formula Translate(Formula formula)
    {
        calling.Clear();
        return formula with { Text = Printer.Print(Rewrite(XppParser.Parse(formula), new Frame(formula.Location, []))) };
    }

    /// <summary>XPPAUT makes the changes one after another, so each sees those before it.</summary>
    public PulseTable Translate(XppGlobal global)
    {
        Syntax Read(Formula formula, Dictionary<string, Func<Syntax>> known) =>
            Rewrite(XppParser.Parse(formula), new(formula.Location, known));
        var (changed, after) = (new Dictionary<string, Func<Syntax>>(), Section<Formula>.Empty);
        foreach (var (name, value, at) in global.Changes)
        {
            string state = file.Equations.Find(one => one.Name == SpellingOf(name))?.Name
                ?? throw new InputException(
                    $"a 'global' can change only states, and '{name}' is none. Give it the equation {name}'=0.", at);
            var written = changed[name.ToLowerInvariant()] = Argument(XppParser.Parse(value), new(value.Location, changed));
            after = after.With(new Entry<Formula>(state, value with { Text = Printer.Print(written()) }, at));
        }

        var (left, right) = Read(global.Level, []) is var level && level is Syntax.Binary { Operator: "-" } difference
            ? (difference.Left, difference.Right) : (level, new Syntax.Number(0));
        return new(after) { When = global.Level with { Text = Printer.Print(new Syntax.Binary(global.Rises ? ">=" : "<=", left, right)) } };
    }

    private static int Whole(Syntax syntax, Location at)
    {
        double value = double.NaN;
        new Problems().Try(() => value = Scope.Constant(new Formula(Printer.Print(syntax), at)));
        return double.IsInteger(value) && Math.Abs(value) <= Limits.WrittenOut
            ? (int)value
            : throw new InputException("the ends of a sum and the offset of a shift must be whole numbers, not parameters or states.", at);
    }

    private Syntax Rewrite(Syntax syntax, Frame frame)
    {
        var at = frame.Start.Plus(syntax.Offset);
        if (++nodes > Limits.WrittenOut || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new InputException(
                "the equations are too large once their functions and sums are written out.", file.Equations[0].Location);
        }
        return syntax switch
        {
            Syntax.Name name when frame.Arguments.TryGetValue(name.Text, out var argument) => argument(),
            Syntax.Name { Text: "t" } when file.StartTime != 0 => new Syntax.Binary("+", syntax, new Syntax.Number(file.StartTime)),
            Syntax.Name name => new Syntax.Name(SpellingOf(name.Text)
                ?? throw new InputException($"unknown name '{name.Text}'.{Spelling.Hint(name.Text, spellings.Values)}", at)),
            Syntax.Call call when functions.ContainsKey(call.Function) => Inline(call, frame, at),
            Syntax.Call { Function: "sum", Arguments: [var from, var to, var term] } =>
                Sum(Whole(Rewrite(from, frame), at), Whole(Rewrite(to, frame), at), term, frame),
            Syntax.Call call => BuiltIn(call.Function, [.. call.Arguments.Select(argument => Rewrite(argument, frame))], at),
            _ => syntax.Map(part => Rewrite(part, frame)),
        };
    }

    private Syntax Inline(Syntax.Call call, Frame frame, Location at)
    {
        var (names, body, start) = functions[call.Function];
        if (call.Arguments.Count != names.Length)
            throw new InputException($"'{call.Function}' takes ({string.Join(", ", names)}), not {call.Arguments.Count} arguments.", at);
        var arguments = names.Zip(call.Arguments).ToDictionary(pair => pair.First, pair => Argument(pair.Second, frame));
        if (!calling.Add(call.Function))
            throw new InputException($"the function '{call.Function}' calls itself.", at);
        var result = Rewrite(body, new Frame(start, arguments));
        calling.Remove(call.Function);
        return result;
    }

    // An argument is printed again at each use, so each use is charged to the budget.
    private Func<Syntax> Argument(Syntax syntax, Frame frame)
    {
        int before = nodes;
        var value = Rewrite(syntax, frame);
        int size = nodes - before;
        return () =>
        {
            nodes += size;
            return value;
        };
    }

    private Syntax Sum(int from, int to, Syntax term, Frame frame) => Enumerable.Range(from, Math.Max(0, to - from + 1))
        .Select(i => Rewrite(term, frame with { Arguments = new(frame.Arguments) { [XppParser.Counter] = () => new Syntax.Number(i) } }))
        .DefaultIfEmpty(new Syntax.Number(0))
        .Aggregate((sum, next) => new Syntax.Binary("+", sum, next));

    private Syntax BuiltIn(string name, Syntax[] arguments, Location at) => (Renamed.GetValueOrDefault(name, name), arguments) switch
    {
        ("heav", [var x]) => new Syntax.Binary(">=", x, new Syntax.Number(0)),
        ("heav", _) => throw new InputException($"'heav' takes one argument, not {arguments.Length}.", at),
        ("shift", [Syntax.Name first, var offset]) => Shift(first.Text, Whole(offset, at), at),
        ("del_shft", [Syntax.Name first, var offset, var lag]) =>
            new Syntax.Call(Vocabulary.Delay, [Shift(first.Text, Whole(offset, at), at), lag]),
        (var ours, _) when Vocabulary.Names.Contains(ours) => new Syntax.Call(ours, arguments),
        _ when SpellingOf(name) is { } known =>
            throw new InputException($"a '*' is missing between '{known}' and '('.", at.Plus(name.Length)),
        _ when Unsupported.Contains(name) => throw new InputException($"the function '{name}' is not supported.", at),
        _ => throw new InputException(
            $"unknown function '{name}'.{Spelling.Hint(name, [.. functions.Keys, "heav", .. Renamed.Keys, .. Vocabulary.Names])}",
            at),
    };

    // shift(u0, 2) is whatever was declared two places after u0.
    private Syntax.Name Shift(string first, int offset, Location at)
    {
        foreach (var kind in new[] { file.Equations, file.Fixed, file.Parameters })
        {
            if (kind.FindIndex(entry => entry.Name == first) is >= 0 and var index && kind.ElementAtOrDefault(index + offset) is { } found)
                return new Syntax.Name(found.Name);
        }
        throw new InputException($"nothing is declared {offset} places after '{first}'.", at);
    }

    /// <summary>Where the formula being rewritten starts, and what its arguments stand for.</summary>
    private sealed record Frame(Location Start, Dictionary<string, Func<Syntax>> Arguments);
}
