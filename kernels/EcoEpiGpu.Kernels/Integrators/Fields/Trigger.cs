using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>
/// A condition that sets off a jump each time that it becomes true. Its height is 0 on the surface where that happens, and positive where
/// it holds: a - b for a &gt; b, the least of two for "and", and the greatest for "or".
/// </summary>
internal sealed class Trigger
{
    /// <summary>
    /// A trajectory that turns nearer to the surface than this share of the states may or may not have crossed it. It is about the error
    /// that a run gathers at the usual tolerance.
    /// </summary>
    public const double Graze = 1e-6;

    /// <summary>A crossing is located to this share of the tolerance, so that it adds little to a step's own error.</summary>
    public const double Landing = 0.1;

    /// <summary>And no closer than this share of what is compared, which covers the rounding of a logarithm's exponential.</summary>
    public const double Rounding = 1e-12;

    /// <summary>Jumps that set one another off more often than this at one moment will never stop.</summary>
    public const int MostAtOnce = 64;

    public Trigger(Expr condition, Expr[] coordinates, Expr time)
    {
        (Condition, (Height, Size)) = (condition, HeightOf(condition));
        (Gradient, Drift) = (Derivative.Jacobian([Height], coordinates)[0], Derivative.Of([Height], time)[0]);
    }

    public Expr Condition { get; }

    public Expr Height { get; }

    /// <summary>Of the two sides whose difference is the height.</summary>
    public Expr Size { get; }

    /// <summary>The height's derivatives by the coordinates, and by time.</summary>
    public Expr[] Gradient { get; }

    public Expr Drift { get; }

    /// <summary>All that a condition has, at any depth.</summary>
    public static IEnumerable<Expr> ComparisonsIn(Expr condition) =>
        Traversal.InOrder([condition]).FindAll(node => node.Op is Op.Less or Op.LessOrEqual or Op.Equal);

    // An equality is of things that only jumps change, so it is never the nearest to changing.
    private static (Expr Height, Expr Size) HeightOf(Expr condition)
    {
        Dictionary<Expr, (Expr Height, Expr Size)> known = [];
        (Expr, Expr) Choose(Expr isFirst, Expr a, Expr b) =>
            (Select(isFirst, known[a].Height, known[b].Height), Select(isFirst, known[a].Size, known[b].Size));
        foreach (var node in Traversal.InOrder([condition]).Where(node => node.IsCondition))
        {
            known[node] = node.Op switch
            {
                Op.Less or Op.LessOrEqual => (node.B - node.A, Abs(node.A) + Abs(node.B)),
                Op.Not => (-known[node.A].Height, known[node.A].Size),
                Op.And => Choose(known[node.A].Height < known[node.B].Height, node.A, node.B),
                Op.Or => Choose(known[node.A].Height > known[node.B].Height, node.A, node.B),
                _ => (Select(node, Thresholds.Escape, -Thresholds.Escape), 0),
            };
        }
        return known[condition];
    }
}
