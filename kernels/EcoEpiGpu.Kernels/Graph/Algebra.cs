namespace EcoEpiGpu.Kernels.Graph;

/// <summary>
/// Constant folding and the identities that keep derivatives small. They are the mathematician's identities:
/// <c>0 * x</c> is 0 even where <c>x</c> would be infinite.
/// </summary>
internal static class Algebra
{
    /// <summary>Whole powers up to this become products, which are exact for negative bases and show their factors.</summary>
    private const int LargestExpandedPower = 64;

    /// <summary>A simpler node with the same value, or null.</summary>
    public static Expr? Simplify(Op op, Expr[] operands)
    {
        var a = operands[0];
        var b = operands.Length > 1 ? operands[1] : a;
        if (op == Op.Select)
            return Select(a, b, operands[2]);
        if (a.IsConstant && b.IsConstant)
        {
            double value = Scalar.Apply(op, a.Value, b.Value, 0);
            return op is >= Op.Less and <= Op.Not ? (value != 0 ? Expr.True : Expr.False) : value;
        }
        return op switch
        {
            Op.Add => Add(a, b),
            Op.Subtract => Subtract(a, b),
            Op.Multiply => Multiply(a, b),
            Op.Divide when a == Expr.Zero || b == Expr.One => a,
            Op.Divide when double.IsInfinity(b.Value) => Expr.Zero,
            Op.Min when double.IsPositiveInfinity(a.Value) => b,
            Op.Min when double.IsPositiveInfinity(b.Value) => a,
            Op.Negate when a.Op == Op.Negate => a.A,
            Op.Negate when IsScaled(a) => -a.A.Value * a.B,
            Op.Abs when a.Op is Op.Abs or Op.Population => a,
            Op.Min or Op.Max when a == b => a,
            Op.And when a == Expr.True || b == Expr.False || a == b => b,
            Op.And when b == Expr.True || a == Expr.False => a,
            Op.Or when a == Expr.False || b == Expr.True || a == b => b,
            Op.Or when b == Expr.False || a == Expr.True => a,
            Op.Not when a.Op == Op.Not => a.A,
            Op.Pow when b.IsConstant => Power(a, b.Value),
            _ => null,
        };
    }

    private static bool IsScaled(Expr e) => e.Op == Op.Multiply && e.A.IsConstant;

    private static Expr? Add(Expr a, Expr b) =>
        a == Expr.Zero ? b
        : b == Expr.Zero ? a
        : b.Op == Op.Negate ? a - b.A
        : a.Op == Op.Negate ? b - a.A
        : null;

    private static Expr? Subtract(Expr a, Expr b) =>
        b == Expr.Zero ? a
        : a == Expr.Zero ? -b
        : b.Op == Op.Negate ? a + b.A
        : null;

    // A constant factor stands first, where it meets and merges with the next one.
    private static Expr? Multiply(Expr a, Expr b) =>
        b.IsConstant ? b * a
        : !a.IsConstant ? null
        : a.Value == 0 ? a
        : a.Value == 1 ? b
        : a.Value == -1 ? -b
        : b.Op == Op.Negate ? -a.Value * b.A
        : IsScaled(b) && double.IsNormal((float)(a.Value * b.A.Value)) ? a.Value * b.A.Value * b.B
        : null;

    private static Expr? Select(Expr condition, Expr then, Expr otherwise) =>
        condition == Expr.True || then == otherwise ? then
        : condition == Expr.False ? otherwise
        : condition.Op == Op.Not ? Expr.Make(Op.Select, condition.A, otherwise, then)
        : null;

    private static Expr? Power(Expr x, double power)
    {
        if (power == 0.5)
            return Expr.Make(Op.Sqrt, x);
        if (!double.IsInteger(power) || Math.Abs(power) > LargestExpandedPower)
            return null;
        if (power < 0)
            return 1 / Power(x, -power)!;
        if (power < 2)
            return power == 0 ? Expr.One : x;
        var half = Power(x, Math.Floor(power / 2))!;
        return power % 2 == 0 ? half * half : half * half * x;
    }
}
