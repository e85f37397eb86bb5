using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>Writes expressions as x·growth + rest for one species x, with growth accurate however small x is.</summary>
internal sealed class PerCapita(Domain domain, Expr x)
{
    private readonly DividedDifference difference = new(x);
    private readonly Dictionary<Expr, (Expr Growth, Expr Remainder)> parts = [];
    private readonly Dictionary<Expr, Expr> atZero = [];

    public (Expr Growth, Expr Remainder) Split(Expr expression)
    {
        foreach (var node in Traversal.InOrder([expression], parts.ContainsKey))
            parts[node] = node == x ? (1, 0) : Involves(node) && !node.IsCondition ? SplitNode(node) : (0, node);
        return parts[expression];
    }

    /// <summary>The same expression, with x taken out of each part that vanishes only by cancelling, as 1 - exp(-x) does.</summary>
    public Expr WithoutCancelling(Expr expression) => !Involves(expression) ? expression : Traversal.Rewrite([expression], (node, _) =>
        node.Op is Op.Add or Op.Subtract or Op.Log && AtZero(node) == Expr.Zero && AtZero(node.A) != Expr.Zero
        && Split(node) is var (growth, rest) && rest == Expr.Zero ? x * growth : null)[0];

    // Remembered node by node, since each part of a long sum is asked about in turn.
    private Expr AtZero(Expr expression)
    {
        foreach (var node in Traversal.InOrder([expression], atZero.ContainsKey))
        {
            atZero[node] = node == x ? 0 : Array.TrueForAll(node.Operands, operand => atZero[operand] == operand) ? node
                : Expr.Make(node.Op, Array.ConvertAll(node.Operands, operand => atZero[operand]));
        }
        return atZero[expression];
    }

    private bool Involves(Expr expression) => AtZero(expression) != expression;

    private (Expr Growth, Expr Remainder) SplitNode(Expr e)
    {
        (Expr Growth, Expr Remainder) a = parts[e.A], b = parts[e.Operands.Length > 1 ? e.B : e.A];
        return e.Op switch
        {
            Op.Multiply when a.Remainder == Expr.Zero => (a.Growth * e.B, 0),
            Op.Multiply when b.Remainder == Expr.Zero => (e.A * b.Growth, 0),
            Op.Multiply => ((a.Growth * e.B) + (a.Remainder * b.Growth), a.Remainder * b.Remainder),
            Op.Divide => (a.Growth / e.B, a.Remainder / e.B),
            Op.Negate => (-a.Growth, -a.Remainder),
            Op.Add => DivideIfVanishing(a.Growth + b.Growth, a.Remainder + b.Remainder),
            Op.Subtract => DivideIfVanishing(a.Growth - b.Growth, a.Remainder - b.Remainder),
            Op.Select => DivideIfVanishing(Select(e.A, b.Growth, parts[e.C].Growth), Select(e.A, b.Remainder, parts[e.C].Remainder)),
            _ => DivideIfVanishing(0, e),
        };
    }

    // Terms such as 1 - exp(-a*x), tanh(x) and min(x, c) vanish with x although x is no factor of them.
    private (Expr Growth, Expr Remainder) DivideIfVanishing(Expr growth, Expr rest)
    {
        if (!Involves(rest) || !domain.IsZero(AtZero(rest)))
            return (growth, rest);
        var slopeAtZero = Derivative.Of([rest], x)[0].Substitute(x, 0);
        return Array.TrueForAll(domain.AcrossSweep([slopeAtZero]), values => double.IsFinite(values[0]))
            ? (growth + difference.Of(rest), 0)
            : (growth, rest);
    }
}
