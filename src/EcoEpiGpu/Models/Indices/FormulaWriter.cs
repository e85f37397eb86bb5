using System.Runtime.CompilerServices;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Models.Indices;

/// <summary>Writes out a formula's indices, subscripts, sums and functions. What is left keeps its place in the user's text.</summary>
internal sealed class FormulaWriter(Section<int> indices, IndexedNames names)
{
    public const string Sum = "sum";

    /// <summary>The ends of a map's columns. <c>S_mean[i]</c> is the column of <c>S[i]</c>.</summary>
    private static readonly string[] Measures = [Columns.Mean(""), Columns.Min(""), Columns.Max("")];

    private readonly Dictionary<string, (string[] Arguments, Syntax Body, Location At)> functions = [];
    private readonly List<string> calling = [];

    // The nodes that have been written: of the whole file, and before this formula.
    private long nodes, before;

    /// <summary>From an entry such as <c>"holling(x, a)" = "x/(a + x)"</c>.</summary>
    public void Define(Entry<Formula> entry)
    {
        var head = Parser.Parse(entry.Name, entry.Location.Plus(1)) as Syntax.Call;
        string[] arguments = [.. head?.Arguments.OfType<Syntax.Name>().Select(name => name.Text).Distinct() ?? []];
        if (head is null || arguments.Length < head.Arguments.Count)
            throw new InputException("the arguments of a function must be different names, as in \"f(x, a)\".", entry.Location);
        if (head.Function == Sum || Vocabulary.Names.Contains(head.Function))
            throw new InputException($"'{head.Function}' is a built-in function. Give yours another name.", entry.Location);
        if (!functions.TryAdd(head.Function, (arguments, entry.Value.Parse(), entry.Value.Location)))
            throw new InputException($"the function '{head.Function}' is defined twice.", entry.Location);
    }

    public Formula Write(Formula formula, Bindings bindings)
    {
        var syntax = formula.Parse();
        before = nodes;
        calling.Clear();
        return syntax.Nodes().Any(node => IsShorthand(node, bindings))
            ? Formula.Of(Write(syntax, new Frame(formula.Location, formula.Location, bindings, [], null)), formula.Location)
            : formula;
    }

    private bool IsShorthand(Syntax node, Bindings bindings) => node switch
    {
        Syntax.Name name => bindings.Values.ContainsKey(name.Text) || indices.Has(name.Text) || names.ElementsOf(name.Text) is not null
            || functions.ContainsKey(name.Text),
        Syntax.Call call => call.Function == Sum || functions.ContainsKey(call.Function) || names.ElementsOf(call.Function) is not null,
        _ => node is Syntax.Element,
    };

    private Syntax Write(Syntax syntax, Frame frame)
    {
        Spend(1, frame);
        var at = frame.Start.Plus(syntax.Offset);
        var written = syntax switch
        {
            Syntax.Name name => NameOf(name, frame, at),
            Syntax.Element element => new Syntax.Name(NameOf(element, frame, at)),
            Syntax.Call { Function: Sum } sum => Add(sum, frame, at),
            Syntax.Call call when functions.ContainsKey(call.Function) => Inline(call, frame, at),
            Syntax.Call call when names.ElementsOf(call.Function) is not null =>
                throw new InputException($"a subscript takes square brackets, as in {call.Function}[i].", at),
            Syntax.Call { Function: "if", Arguments: [var test, var then, var otherwise] } choice => Write(test, frame) switch
            {
                // The branch that an index rules out may have a subscript that is out of range.
                var known when Bindings.ValueOf(known, frame.Root) is { } truth => Write(truth != 0 ? then : otherwise, frame),
                var open => choice with { Arguments = [open, Write(then, frame), Write(otherwise, frame)] },
            },
            _ => syntax.Map(part => Write(part, frame)),
        };
        return written with { Offset = frame.CallOffset ?? syntax.Offset };
    }

    // Twice as many nodes as operations, so that the text that is stored can be read again.
    private void Spend(long count, Frame frame)
    {
        nodes += count;
        if (nodes - before > Limits.ExpressionSize * 2 || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new InputException(
                $"written out, this has more than {Numbers.Count(Limits.ExpressionSize)} operations. Split it into [definitions].",
                    frame.Root);
        }
        if (nodes > Limits.WrittenOut)
            throw new InputException("the equations are too large once their functions and sums are written out.", frame.Root);
    }

    private Syntax NameOf(Syntax.Name name, Frame frame, Location at)
    {
        if (frame.Bindings.Values.TryGetValue(name.Text, out int index))
            return new Syntax.Number(index);
        if (frame.Arguments.TryGetValue(name.Text, out var argument))
        {
            Spend(argument.Nodes().Count() - 1, frame);
            return argument;
        }
        return names.Has(name.Text) ? name
            : indices.Find(name.Text) is { } size ? frame.IsEndOfSum ? new Syntax.Number(size.Value) : throw new InputException(
                $"the index '{name.Text}' has no value here. Put it in the key, as in \"x[{name.Text}]\", or sum over it.", at)
            : names.ElementsOf(name.Text) is [var first, ..]
                ? throw new InputException($"'{name.Text}' needs a subscript, as in {first}.", at)
            : functions.ContainsKey(name.Text) ? throw new InputException($"'{name.Text}' is a function. Write {name.Text}(...).", at)
            : name;
    }

    private string NameOf(Syntax.Element written, Frame frame, Location at)
    {
        bool IsMeasure(string end) => written.Stem.EndsWith(end, StringComparison.Ordinal) && names.ElementsOf(written.Stem) is null;
        string measure = Array.Find(Measures, IsMeasure) ?? "", stem = written.Stem[..^measure.Length];
        if (names.Has(stem) && names.ElementsOf(stem) is null && !names.Has($"{stem}1"))
            throw new InputException(names.WhyNot(new(stem, [1]))!, at.Plus(stem.Length));
        var element =
            new Element(stem, [.. written.Subscripts.Select(one => Whole(one, frame with { IsEndOfSum = false }, "a subscript"))]);
        foreach (var (subscript, length) in written.Subscripts.Zip(names.ShapeOf(stem) ?? []))
        {
            if (subscript is Syntax.Name { Text: var index } && frame.Bindings.Ranging.Contains(index)
                && length > indices.Find(index)!.Value)
                throw new InputException($"'{stem}' has {length} values along '{index}', which has only {indices.Find(index)!.Value}.", at);
        }
        return names.WhyNot(element) is { } why ? throw frame.Bindings.Error(why, at) : element.Name + measure;
    }

    // It leaves no node behind.
    private int Whole(Syntax syntax, Frame frame, string what)
    {
        var (at, spent) = (frame.Start.Plus(syntax.Offset), nodes);
        double value = Bindings.ValueOf(Write(syntax, frame), frame.Root)
            ?? throw new InputException($"{what} must be a formula of indices and numbers alone.", at);
        before += nodes - spent;
        return double.IsInteger(value) && Math.Abs(value) <= int.MaxValue / 2 ? (int)value
            : throw frame.Bindings.Error($"{what} must be a whole number within reason, and this comes to {Numbers.Exact(value)}.", at);
    }

    private Syntax Add(Syntax.Call sum, Frame frame, Location at)
    {
        int End(Syntax end) => Whole(end, frame with { IsEndOfSum = true }, "an end of a sum");
        var (index, first, last, term) = sum.Arguments switch
        {
            [Syntax.Name name, var from, var to, var summed] => (name.Text, End(from), End(to), summed),
            [Syntax.Name name, var summed] when indices.Find(name.Text) is { } size => (name.Text, 1, size.Value, summed),
            _ => throw new InputException("a sum is written sum(j, 1, 3, x[j]), or sum(j, x[j]) with j under [indices].", at),
        };
        Frame At(int value) => frame with { Bindings = frame.Bindings.With(index, value, ranges: sum.Arguments.Count == 2) };
        Spend(Math.Max(0, last - first), frame);
        return Enumerable.Range(first, Math.Max(0, last - first + 1)).Select(value => Write(term, At(value)))
            .DefaultIfEmpty(new Syntax.Number(0)).Aggregate((all, next) => new Syntax.Binary("+", all, next) { Offset = all.Offset });
    }

    private Syntax Inline(Syntax.Call call, Frame frame, Location at)
    {
        var (arguments, body, start) = functions[call.Function];
        if (call.Arguments.Count != arguments.Length)
            throw new InputException(
                $"'{call.Function}' takes ({string.Join(", ", arguments)}), not {call.Arguments.Count} arguments.", at);
        if (calling.Contains(call.Function))
        {
            string circle = string.Join(" calls ", calling.SkipWhile(name => name != call.Function).Append(call.Function));
            throw new InputException($"a function cannot call itself: {circle}.", at);
        }

        // An argument counts where it is used.
        long spent = nodes;
        var values = arguments.Zip(call.Arguments).ToDictionary(pair => pair.First, pair => Write(pair.Second, frame));
        before += nodes - spent + 1;
        calling.Add(call.Function);
        var written = Write(body, new Frame(frame.Root, start, Bindings.None, values, frame.CallOffset ?? call.Offset));
        calling.RemoveAt(calling.Count - 1);
        return written;
    }

    /// <param name="Root">Where the whole formula starts.</param>
    /// <param name="Start">Where the text that is being written starts: that, or a function's.</param>
    /// <param name="Bindings">Of the indices.</param>
    /// <param name="Arguments">Of that function, written out.</param>
    /// <param name="CallOffset">Of the outermost call, to which all of a function's text points.</param>
    private sealed record Frame(Location Root, Location Start, Bindings Bindings, Dictionary<string, Syntax> Arguments, int? CallOffset)
    {
        /// <summary>There an index with no value stands for its last.</summary>
        public bool IsEndOfSum { get; init; }
    }
}
