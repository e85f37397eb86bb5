namespace EcoEpiGpu.Models.Expressions;

/// <summary>An expression as written, before its names mean anything.</summary>
internal abstract record Syntax
{
    /// <summary>Where it starts in its text.</summary>
    public int Offset { get; init; }

    public sealed record Number(double Value) : Syntax;

    public sealed record Name(string Text) : Syntax;

    /// <summary>The operator is <c>-</c> or <c>not</c>.</summary>
    public sealed record Unary(string Operator, Syntax Operand) : Syntax;

    public sealed record Binary(string Operator, Syntax Left, Syntax Right) : Syntax;

    public sealed record Call(string Function, IReadOnlyList<Syntax> Arguments) : Syntax;
}
