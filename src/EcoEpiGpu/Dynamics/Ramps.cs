using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Dynamics;

/// <summary>
/// Replaces each jump at a threshold of the states by a very steep ramp. Where both sides push towards the threshold, the
/// trajectory then slides along it, as Filippov's theory says, where a jump would make it chatter in tiny steps for ever.
/// </summary>
internal static class Ramps
{
    /// <summary>Relative to the two quantities compared. It is well above the solver's tolerance and well below what a map shows.</summary>
    private const double Width = 1e-5;

    public static Expr[] Soften(Expr[] rates, Expr[] states) =>
        Traversal.Rewrite(rates, (node, operands) => node.Op == Op.Select ? Blend(operands[0], operands[1], operands[2], states) : null);

    /// <summary>Whether the expression has a jump or a corner in any of the variables.</summary>
    public static bool Switches(Expr expression, Expr[] variables) => Traversal.Dependents([expression], variables)
        .Any(node => node.IsCondition || node.Op is Op.Min or Op.Max or Op.Abs or Op.Floor);

    private static Expr Blend(Expr condition, Expr then, Expr otherwise, Expr[] states) => condition.Op switch
    {
        _ when !condition.DependsOn(states) => Select(condition, then, otherwise),
        Op.And => Blend(condition.A, Blend(condition.B, then, otherwise, states), otherwise, states),
        Op.Or => Blend(condition.A, then, Blend(condition.B, then, otherwise, states), states),
        Op.Not => Blend(condition.A, otherwise, then, states),
        // The ramp lies on the strict side, so the value exactly at the threshold is the one written.
        Op.Less => Select(condition, Ramp(condition.A, condition.B, otherwise, then), otherwise),
        Op.LessOrEqual => Select(condition, then, Ramp(condition.B, condition.A, then, otherwise)),
        _ => Select(condition, then, otherwise),
    };

    // Goes from one value to the other as high draws away from low.
    private static Expr Ramp(Expr low, Expr high, Expr from, Expr to)
    {
        Expr gap = high - low, width = Width * (Magnitude(low) + Magnitude(high));
        return Select(gap < width, from + (gap / width * (to - from)), to);
    }

    // In "x - c > 0" the scale is that of x and c.
    private static Expr Magnitude(Expr e) => e.Op is Op.Add or Op.Subtract ? Abs(e.A) + Abs(e.B) : Abs(e);
}
