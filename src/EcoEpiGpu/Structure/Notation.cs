using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Structure;

/// <summary>Writes a formula that algebra has found, for a person to read. Fixed parameters appear as their values.</summary>
internal static class Notation
{
    /// <summary>What lies deeper than this in a formula is left out.</summary>
    private const int Deepest = 12;

    public static string Of(Expr expression) => Printer.Print(Tree(expression, Deepest));

    /// <summary>Minus a sum, with its gains first.</summary>
    public static Expr Opposite(Expr sum)
    {
        var algebra = new Expansion();
        return Functions.Sum(algebra.Of(-sum).Terms.OrderBy(term => term.Coefficient < 0).Select(algebra.ToExpr));
    }

    private static Syntax Tree(Expr node, int depth)
    {
        // A long sum leans to the left, and is not deep to read.
        Syntax Left() => Tree(node.A, node.Op is Op.Add or Op.Subtract ? depth : depth - 1);
        Syntax Binary(string symbol, Expr? right = null) => new Syntax.Binary(symbol, Left(), Tree(right ?? node.B, depth - 1));
        return node.Op switch
        {
            _ when node.IsConstant => new Syntax.Name(Numbers.Rounded(node.Value)),
            Op.Variable => new Syntax.Name(node.Name.Split(' ')[^1]),
            _ when depth == 0 => new Syntax.Name("..."),
            Op.Add when node.B is { Op: Op.Multiply, A.Value: < 0 } => Binary("-", -node.B),
            Op.Subtract when node.B is { Op: Op.Multiply, A.Value: < 0 } => Binary("+", -node.B),
            Op.Subtract when node.B.Op == Op.Add => Tree(node.A - node.B.A - node.B.B, depth),
            Op.Add => Binary("+"),
            Op.Subtract => Binary("-"),
            Op.Multiply => Binary("*"),
            Op.Divide => Binary("/"),
            Op.Pow => Binary("^"),
            Op.Less or Op.LessOrEqual when node.A.IsConstant =>
                new Syntax.Binary(node.Op == Op.Less ? ">" : ">=", Tree(node.B, depth - 1), Left()),
            Op.Less => Binary("<"),
            Op.LessOrEqual => Binary("<="),
            Op.Equal => Binary("=="),
            Op.And => Binary("and"),
            Op.Or => Binary("or"),
            Op.Negate when node.A.Op is Op.Multiply or Op.Divide =>
                new Syntax.Binary(node.A.Op == Op.Multiply ? "*" : "/", Tree(-node.A.A, depth - 1), Tree(node.A.B, depth - 1)),
            Op.Negate => new Syntax.Unary("-", Left()),
            Op.Not => new Syntax.Unary("not", Left()),
            _ => new Syntax.Call(
                node.Op == Op.Select ? "if" : node.Op.ToString().ToLowerInvariant(), [.. node.Operands.Select(x => Tree(x, depth - 1))]),
        };
    }
}
