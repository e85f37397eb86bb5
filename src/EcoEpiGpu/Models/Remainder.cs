using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>A compartment that the equations write as what is left of a total, such as N - E - I or 1 - (x + y).</summary>
/// <param name="Total">A state or a constant.</param>
/// <param name="Parts">The states that are taken from it, in order.</param>
/// <param name="Spellings">The nodes that stand for it.</param>
internal sealed record Remainder(Expr Total, int[] Parts, Expr[] Spellings)
{
    public static IEnumerable<Remainder> In(Equations equations) =>
        from node in Traversal.InOrder(equations.Rates)
        where node.Op == Op.Subtract
        let terms = Terms(node)
        let parts = terms.Taken.Select(term => Array.IndexOf(equations.States, term)).Order().ToArray()
        where parts[0] >= 0 && parts.Distinct().Count() == parts.Length && !terms.Taken.Contains(terms.Total)
            && (terms.Total.IsConstant || equations.States.Contains(terms.Total))
        group (node, parts) by (terms.Total, string.Join(' ', parts)) into alike
        select new Remainder(alike.Key.Total, alike.First().parts, [.. alike.Select(spelling => spelling.node)]);

    // It stops at the first term that is no variable, so that a long sum is not walked from each of its nodes.
    private static (Expr Total, List<Expr> Taken) Terms(Expr difference)
    {
        List<Expr> taken = [];
        for (; difference.Op == Op.Subtract && taken.TrueForAll(term => term.Op == Op.Variable); difference = difference.A)
        {
            var sum = difference.B;
            for (; sum.Op == Op.Add; sum = sum.A)
                taken.Add(sum.B);
            taken.Add(sum);
        }
        return (difference, taken);
    }
}
