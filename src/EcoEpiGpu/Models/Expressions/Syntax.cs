namespace EcoEpiGpu.Models.Expressions;

/// <summary>An expression as written, before its names mean anything.</summary>
internal abstract record Syntax
{
    /// <summary>Where it starts in its text.</summary>
    public int Offset { get; init; }

    /// <summary>The expressions directly within it.</summary>
    public IReadOnlyList<Syntax> Parts => this switch
    {
        Unary unary => [unary.Operand],
        Binary binary => [binary.Left, binary.Right],
        Call call => call.Arguments,
        Element element => element.Subscripts,
        _ => [],
    };

    /// <summary>The same, with each of its <see cref="Parts"/> changed.</summary>
    public Syntax Map(Func<Syntax, Syntax> change) => this switch
    {
        Unary unary => unary with { Operand = change(unary.Operand) },
        Binary binary => binary with { Left = change(binary.Left), Right = change(binary.Right) },
        Call call => call with { Arguments = [.. call.Arguments.Select(change)] },
        Element element => element with { Subscripts = [.. element.Subscripts.Select(change)] },
        _ => this,
    };

    /// <summary>Itself and all that is within it, at any depth.</summary>
    public IEnumerable<Syntax> Nodes()
    {
        for (var open = new Stack<Syntax>([this]); open.TryPop(out var node);)
        {
            yield return node;
            foreach (var part in node.Parts)
                open.Push(part);
        }
    }

    public sealed record Number(double Value) : Syntax;

    public sealed record Name(string Text) : Syntax;

    /// <summary>The operator is <c>-</c> or <c>not</c>.</summary>
    public sealed record Unary(string Operator, Syntax Operand) : Syntax;

    public sealed record Binary(string Operator, Syntax Left, Syntax Right) : Syntax;

    public sealed record Call(string Function, IReadOnlyList<Syntax> Arguments) : Syntax;

    /// <summary>As in <c>C[i, j + 1]</c>.</summary>
    public sealed record Element(string Stem, IReadOnlyList<Syntax> Subscripts) : Syntax;
}
