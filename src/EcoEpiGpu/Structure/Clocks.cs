using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Structure;

/// <summary>States that are time by another name.</summary>
internal static class Clocks
{
    /// <summary>Whether a state has a constant rate, and acts only through periodic functions or, if it runs forwards, on dates.</summary>
    public static bool Is(Expr state, Expr rate, Expr[] rates, Domain domain)
    {
        if (rate == Expr.Zero || domain.Varies(rate))
            return false;

        // The nodes that run away with it. The two halves of a mod do so, but their difference does not.
        var (runaway, forwards, isUsed) = (new HashSet<Expr> { state }, domain.Range(rate).High > 0, false);
        foreach (var node in Traversal.InOrder(rates).Where(node => Array.Exists(node.Operands, runaway.Contains)))
        {
            isUsed = true;
            bool saturates = node.IsCondition || node.Op == Op.Tanh || (node.Op == Op.Min && !node.Operands.All(runaway.Contains));
            if (!(node.Op is Op.Sin or Op.Cos || IsRemainder(node, state, domain)
                || (saturates && forwards && !MeetsState(node, state, domain))))
                runaway.Add(node);
        }
        return isUsed && !Array.Exists(rates, runaway.Contains);
    }

    private static bool MeetsState(Expr node, Expr clock, Domain domain) => domain.Varies(node.Substitute(clock, 0));

    // Without its floors, a - b*floor(a/b) is nothing.
    private static bool IsRemainder(Expr node, Expr clock, Domain domain) => node.Op is Op.Add or Op.Subtract
        && Traversal.Rewrite([node], (inner, operands) => inner.Op == Op.Floor ? operands[0] : null)[0] is var smooth
        && smooth != node && domain.IsZero(Derivative.Of([smooth], clock)[0]);
}
