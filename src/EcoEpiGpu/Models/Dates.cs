using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Models;

/// <summary>Tests of the date in a pulse. The third pulse of every 0.1 comes at 0.3, although 3 × 0.1 is not 0.3 once rounded.</summary>
internal static class Dates
{
    /// <summary>
    /// A date within this share of the time between pulses is the pulse's own. It covers the rounding of a billion of them.
    /// </summary>
    private const double Same = 1e-6;

    /// <summary>The formula, with each comparison and floor of time alone decided as exact arithmetic would.</summary>
    public static Expr Exact(Expr formula, Expr every, Expr[] states)
    {
        var (timed, moving) = (Traversal.Dependents([formula], [Equations.Time]), Traversal.Dependents([formula], states));
        Expr Margin(Expr value) => Same * every * Abs(Derivative.Of([value], Equations.Time)[0]);
        return Traversal.Rewrite([formula], (node, x) => !timed.Contains(node) || moving.Contains(node) ? null : node.Op switch
        {
            Op.Less => x[0] < x[1] - Margin(x[0] - x[1]),
            Op.LessOrEqual => x[0] <= x[1] + Margin(x[0] - x[1]),
            Op.Equal => Abs(x[0] - x[1]) <= Margin(x[0] - x[1]),
            Op.Floor => Floor(x[0] + Margin(x[0])),
            _ => null,
        })[0];
    }
}
