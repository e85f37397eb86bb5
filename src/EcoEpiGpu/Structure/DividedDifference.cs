using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Writes (f(x) - f(0))/x so that it keeps its digits however small x is. Arithmetic has an identity for it, operation by operation. A
/// function takes its Taylor series only while its own argument has barely moved, and is divided by x otherwise.
/// </summary>
internal sealed class DividedDifference(Expr x)
{
    /// <summary>
    /// The series serves while the argument has moved by less than this share of the function's own scale. There its terms leave an error
    /// of at most Near^Terms/7, and beyond it dividing loses two digits.
    /// </summary>
    private const double Near = 1e-2;
    private const int Terms = 6;

    private static readonly Expr Argument = Expr.Variable("series argument");

    private readonly Expr present = Max(Math.Exp(Precision.Double.NegligibleLog), x);
    private readonly Dictionary<Expr, (Expr AtZero, Expr Slope)> found = [];

    public Expr Of(Expr formula)
    {
        var involved = Traversal.Dependents([formula], [x]);
        foreach (var node in Traversal.InOrder([formula]).Where(node => !found.ContainsKey(node)))
        {
            found[node] = node == x ? (0, 1)
                : !involved.Contains(node) ? (node, 0)
                : Expr.Make(node.Op, Array.ConvertAll(node.Operands, operand => found[operand].AtZero)) is var atZero && node.IsCondition
                    ? (atZero, 0)
                : (atZero, Slope(node, atZero));
        }
        return found[formula].Slope;
    }

    private Expr Slope(Expr e, Expr atZero)
    {
        (Expr AtZero, Expr Slope) a = found[e.A], b = found[e.Operands.Length > 1 ? e.B : e.A];
        Expr divided = ((e - atZero) / x).Substitute(x, present), gap = a.AtZero - b.AtZero + (present * (a.Slope - b.Slope));
        Expr Branch(Expr branch) => found[branch].Slope + (found[branch].AtZero == atZero ? 0 : (found[branch].AtZero - atZero) / present);
        if (!double.IsFinite(a.AtZero.Value + b.AtZero.Value))
            return divided;
        return e.Op switch
        {
            // Far out, the two terms of exp(-x) - exp(-2x) are less than what each has lost, and dividing is the more exact.
            Op.Add or Op.Subtract when a.AtZero != Expr.Zero && b.AtZero != Expr.Zero && a.Slope != Expr.Zero && b.Slope != Expr.Zero =>
                Select(Abs(e.A) + Abs(e.B) + Abs(atZero) < x * Abs(a.Slope), divided, Expr.Make(e.Op, a.Slope, b.Slope)),
            Op.Add => a.Slope + b.Slope,
            Op.Subtract => a.Slope - b.Slope,
            Op.Negate => -a.Slope,
            Op.Multiply => b.AtZero == Expr.Zero ? e.A * b.Slope : (a.Slope * e.B) + (a.AtZero * b.Slope),
            Op.Divide when b.AtZero != Expr.Zero => (a.Slope - (atZero * b.Slope)) / e.B,
            Op.Select => Select(e.A.Substitute(x, present), Branch(e.B), Branch(e.C)),
            Op.Min => Select(gap < 0, Branch(e.A), Branch(e.B)),
            Op.Max => Select(gap > 0, Branch(e.A), Branch(e.B)),
            Op.Abs => Select(a.AtZero + (present * a.Slope) < 0, -a.Slope - ((a.AtZero + atZero) / present), Branch(e.A)),
            Op.Exp or Op.Sin or Op.Cos or Op.Tanh => Series(Expr.Make(e.Op, Argument), a, 1, divided),
            Op.Log or Op.Sqrt when a.AtZero != Expr.Zero => Series(Expr.Make(e.Op, Argument), a, Abs(a.AtZero), divided),
            Op.Pow when a.Slope == Expr.Zero => Series(Pow(e.A, Argument), b, 1 / Abs(Log(e.A)), divided),
            Op.Pow when a.AtZero == Expr.Zero && atZero == Expr.Zero => a.Slope * Pow(e.A, e.B - 1),
            Op.Pow when b.Slope == Expr.Zero => Series(Pow(Argument, e.B), a, Abs(a.AtZero) / Max(1, Abs(e.B)), divided),
            Op.Pow when a.AtZero != Expr.Zero => Of(Exp(e.B * Log(e.A))),
            _ => divided,
        };
    }

    // With u = u0 + x·s, (f(u) - f(u0))/x = s·Σ f⁽ᵏ⁾(u0)·(x·s)^(k-1)/k!
    private Expr Series(Expr function, (Expr AtZero, Expr Slope) argument, Expr scale, Expr divided)
    {
        var coefficients = new Stack<Expr>();
        for (int k = 1; k <= Terms; k++)
        {
            function = Derivative.Of([function], Argument)[0] * (1.0 / k);
            coefficients.Push(function.Substitute(Argument, argument.AtZero));
        }
        var change = x * argument.Slope;
        return Select(Abs(change) < Near * scale, argument.Slope * coefficients.Aggregate((sum, next) => next + (change * sum)), divided);
    }
}
