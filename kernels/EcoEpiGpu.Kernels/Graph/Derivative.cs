using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Graph;

/// <summary>Exact forward differentiation. At a threshold, the derivative is that of the branch taken.</summary>
internal static class Derivative
{
    /// <summary>The rate of change of each function when the variables move at the given velocity.</summary>
    public static Expr[] Along(IReadOnlyList<Expr> functions, IReadOnlyList<Expr> variables, IReadOnlyList<Expr> velocity)
    {
        var slopes = new Dictionary<Expr, Expr>();
        for (int i = 0; i < variables.Count; i++)
            slopes[variables[i]] = velocity[i];
        foreach (var node in Traversal.InOrder(functions).Where(node => !slopes.ContainsKey(node)))
        {
            var d = Array.ConvertAll(node.Operands, operand => slopes[operand]);
            slopes[node] = node.IsCondition || Array.TrueForAll(d, slope => slope == Expr.Zero) ? Expr.Zero : Chain(node, d);
        }
        return [.. functions.Select(function => slopes[function])];
    }

    public static Expr[] Of(IReadOnlyList<Expr> functions, Expr variable) => Along(functions, [variable], [Expr.One]);

    /// <summary>Row i, column j is the derivative of function i by variable j.</summary>
    public static Expr[][] Jacobian(IReadOnlyList<Expr> functions, IReadOnlyList<Expr> variables)
    {
        Expr[][] columns = [.. variables.Select(variable => Of(functions, variable))];
        return [.. functions.Select((_, i) => Array.ConvertAll(columns, column => column[i]))];
    }

    private static Expr Chain(Expr e, Expr[] d) => e.Op switch
    {
        Op.Add => d[0] + d[1],
        Op.Subtract => d[0] - d[1],
        Op.Multiply => (d[0] * e.B) + (e.A * d[1]),
        Op.Divide => (d[0] - (e * d[1])) / e.B,
        Op.Negate => -d[0],
        Op.Abs => Select(e.A < 0, -d[0], d[0]),
        Op.Sqrt => UnlessStill(d[0], 0.5 / e),
        Op.Min => Select(e.A < e.B, d[0], d[1]),
        Op.Max => Select(e.A > e.B, d[0], d[1]),
        Op.Select => Select(e.A, d[1], d[2]),
        Op.Exp or Op.Population => e * d[0],
        Op.Log => d[0] / e.A,
        Op.Pow => UnlessStill(d[0], e.B * Pow(e.A, e.B - 1)) + (d[1] * Select(Equal(e, 0), 0, e * Log(e.A))),
        Op.Sin => Cos(e.A) * d[0],
        Op.Cos => -Sin(e.A) * d[0],
        Op.Tanh => (1 - (e * e)) * d[0],
        Op.Floor or Op.TwoToThe or Op.Exponent => Expr.Zero,
        _ => throw new ArgumentOutOfRangeException(nameof(e), e.Op, "No derivative is defined."),
    };

    // A fractional power is infinitely steep at zero, but a base that does not move changes nothing.
    private static Expr UnlessStill(Expr velocity, Expr slope) => Select(Equal(velocity, 0), 0, velocity * slope);
}
