using System.Runtime.CompilerServices;
using System.Xml.Linq;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Expressions;
using static EcoEpiGpu.Models.Sbml.Terms;

namespace EcoEpiGpu.Models.Sbml;

/// <summary>Reads SBML's part of MathML as an expression of our own.</summary>
/// <param name="xml">The file.</param>
/// <param name="symbol">What an id stands for, given where it is used.</param>
/// <param name="function">What a call of one of the file's functions does.</param>
/// <param name="rateOf">How fast an id changes.</param>
internal sealed class MathMl(
    SbmlXml xml, Func<string, XElement, Syntax> symbol, Func<string, Syntax[], XElement, Syntax> function,
    Func<string, XElement, Syntax> rateOf)
{
    /// <summary>As level 3 defines it.</summary>
    private const double Avogadro = 6.02214179e23;

    private static readonly Dictionary<string, string> Comparisons = new()
    {
        ["eq"] = "==",
        ["neq"] = "!=",
        ["lt"] = "<",
        ["leq"] = "<=",
        ["gt"] = ">",
        ["geq"] = ">=",
    };

    private static readonly Dictionary<string, string> Inverses = new()
    {
        ["sec"] = "cos",
        ["csc"] = "sin",
        ["cot"] = "tan",
        ["sech"] = "cosh",
        ["csch"] = "sinh",
        ["coth"] = "tanh",
    };

    public static bool IsDelay(XElement node) => node.Name.LocalName == "csymbol" && Meaning(node) == "delay";

    public Syntax Read(XElement node) => node.Name.LocalName switch
    {
        _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw xml.Error("the formula is nested too deep.", node),
        "ci" => symbol(node.Value.Trim(), node),
        "cn" => Number(ValueOf(node)),
        "true" => Number(1),
        "false" => Number(0),
        "pi" => Name("pi"),
        "exponentiale" => Call("exp", Number(1)),
        "infinity" => Number(double.PositiveInfinity),
        "notanumber" => Number(double.NaN),
        "csymbol" when Meaning(node) == "time" => Time,
        "csymbol" when Meaning(node) == "avogadro" => Number(Avogadro),
        "semantics" => Read(Parts(node, 1, int.MaxValue)[0]),
        "piecewise" => Piecewise(node),
        "apply" => Apply(Parts(node, 1, Limits.ExpressionSize), node),
        var other => throw xml.Error($"<{other}> is not supported in a formula.", node),
    };

    private static string? Meaning(XElement csymbol) => SbmlXml.Text(csymbol, "definitionURL")?.Split('/')[^1];

    private static Syntax Over(Syntax x) => Join("/", Number(1), x);

    private static Syntax Truth(Syntax x) => x is Syntax.Unary { Operator: "not" }
        || (x is Syntax.Binary binary && Parser.Precedence(binary.Operator) <= Parser.ComparisonPrecedence) ? x : Join("!=", x, Number(0));

    private static Syntax Quotient(Syntax a, Syntax b) =>
        Join("*", Call("sign", Join("/", a, b)), Call("floor", Call("abs", Join("/", a, b))));

    // Null if there is no such function of one argument.
    private static Syntax? Of(string name, Syntax x) => name switch
    {
        "abs" or "exp" or "floor" or "sin" or "cos" or "tan" or "sinh" or "cosh" or "tanh" => Call(name, x),
        "not" => Not(x),
        "ln" => Call("log", x),
        "ceiling" => Call("ceil", x),
        "arcsin" or "arccos" or "arctan" => Call($"a{name[3..]}", x),
        "arcsinh" =>
            Join("*", Call("sign", x), Call("log", Join("+", Call("abs", x), Call("sqrt", Join("+", Join("^", x, Number(2)), Number(1)))))),
        "arccosh" => Call("log", Join("+", x, Call("sqrt", Join("-", Join("^", x, Number(2)), Number(1))))),
        "arctanh" => Join("/", Call("log", Join("/", Join("+", Number(1), x), Join("-", Number(1), x))), Number(2)),
        "arccot" => Call("atan2", Call("if", Join("<", x, Number(0)), Number(-1), Number(1)), Call("abs", x)),
        ['a', 'r', 'c', .. var rest] when Inverses.TryGetValue(rest, out string? plain) => Of($"arc{plain}", Over(x)),
        _ => Inverses.TryGetValue(name, out string? plain) ? Over(Call(plain, x)) : null,
    };

    private XElement[] Parts(XElement node, int fewest, int most) =>
        node.Elements().ToArray() is var parts && parts.Length >= fewest && parts.Length <= most ? parts
        : throw xml.Error($"<{node.Name.LocalName}> cannot have {Numbers.Count(parts.Length)} parts.", node);

    private double ValueOf(XElement cn)
    {
        string[] parts = [.. cn.Nodes().OfType<XText>().Select(text => text.Value.Trim()).Where(text => text != "")];
        return (SbmlXml.Text(cn, "type") ?? "real", parts, SbmlXml.Text(cn, "base") ?? "10") switch
        {
            ("real" or "integer" or "double", [var plain], "10") => xml.Number(plain, cn),
            ("e-notation", [var digits, var power], "10") => xml.Number($"{digits}e{power}", cn),
            ("rational", [var above, var below], "10") => xml.Number(above, cn) / xml.Number(below, cn),
            _ => throw xml.Error("this number cannot be read. It must be real, integer, rational or in e-notation, in base 10.", cn),
        };
    }

    // Where no piece holds and there is no otherwise, it has no value.
    private Syntax Piecewise(XElement node)
    {
        var rest = Number(double.NaN);
        foreach (var piece in Parts(node, 0, Limits.Nesting).OrderBy(piece => piece.Name.LocalName != "piece").Reverse())
        {
            rest = piece.Name.LocalName == "otherwise" ? Read(Parts(piece, 1, 1)[0])
                : Parts(piece, 2, 2) is var parts && piece.Name.LocalName == "piece" ? Call("if", Read(parts[1]), Read(parts[0]), rest)
                : throw xml.Error($"<{piece.Name.LocalName}> is not supported within <piecewise>.", piece);
        }
        return rest;
    }

    private Syntax Apply(XElement[] parts, XElement node)
    {
        var (head, qualifier) = (parts[0], Array.Find(parts, part => part.Name.LocalName is "degree" or "logbase"));
        string name = head.Name.LocalName == "csymbol" ? Meaning(head) ?? "csymbol" : head.Name.LocalName;
        if (name == "rateOf" && parts is [_, { Name.LocalName: "ci" } changing])
            return rateOf(changing.Value.Trim(), changing);
        Syntax[] x = [.. parts.Skip(1).Where(part => part != qualifier).Select(Read)];
        return (name, x, qualifier is null ? null : Read(Parts(qualifier, 1, 1)[0])) switch
        {
            ("root", [var a], null or Syntax.Number { Value: 2 }) => Call("sqrt", a),
            ("root", [var a], { } degree) => Join("^", a, Over(degree)),
            ("log", [var a], null or Syntax.Number { Value: 10 }) => Call("log10", a),
            ("log", [var a], { } radix) => Join("/", Call("log", a), Call("log", radix)),
            (_, _, not null) => throw xml.Error($"<{name}> takes no <{qualifier!.Name.LocalName}>.", node),
            ("ci", _, _) => function(head.Value.Trim(), x, head),
            ("delay", [_, _], _) => Call(Vocabulary.Delay, x),
            ("plus" or "or" or "xor", [], _) => Number(0),
            ("times" or "and", [], _) => Number(1),
            ("plus" or "times" or "min" or "max", [var a], _) => a,
            ("plus", _, _) => Join("+", x),
            ("times", _, _) => Join("*", x),
            ("minus", [var a], _) => new Syntax.Unary("-", a),
            ("minus", [_, _], _) => Join("-", x),
            ("divide", [_, _], _) => Join("/", x),
            ("power", [_, _], _) => Join("^", x),
            ("min" or "max", [_, ..], _) => Call(name, x),
            ("quotient", [var a, var b], _) => Quotient(a, b),
            ("rem", [var a, var b], _) => Join("-", a, Join("*", b, Quotient(a, b))),
            ("and" or "or", [var a], _) => Truth(a),
            ("and" or "or", _, _) => Join(name, x),
            ("xor", _, _) => x.Select(Truth).Aggregate((a, b) => Join("!=", a, b)),
            ("implies", [var a, var b], _) => Join("or", Not(a), b),
            (_, [_, _, ..], _) when Comparisons.TryGetValue(name, out string? sign) =>
                Join("and", x.Zip(x[1..], (a, b) => Join(sign, a, b))),
            (_, [var a], _) when Of(name, a) is { } value => value,
            _ => throw xml.Error($"<{name}> with {Numbers.Count(x.Length)} argument{(x.Length == 1 ? "" : "s")} is not supported.", head),
        };
    }
}
