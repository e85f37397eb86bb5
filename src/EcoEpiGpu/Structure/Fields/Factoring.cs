using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>Rearranges rates so that they take fewer instructions. Only the rounding changes.</summary>
internal static class Factoring
{
    /// <summary>A sum with its plain terms first, so that every product after them is one fused multiply-add.</summary>
    public static Expr ProductsLast(Expr sum)
    {
        var steps = new List<Expr>();
        for (; sum.Op is Op.Add or Op.Subtract; sum = sum.A)
            steps.Insert(0, sum);

        Expr total = 0;
        for (int rank = 0; rank <= 2; rank++)
        {
            total += Rank(sum) == rank ? sum : 0;
            foreach (var step in steps.Where(step => Rank(step.B) == rank))
                total = Expr.Make(step.Op, total, step.B);
        }
        return total;

        static int Rank(Expr term) => term.IsConstant ? 0 : term.Op is Op.Multiply or Op.Divide ? 2 : 1;
    }

    /// <summary>Computes (a·b)/d as (a/d)·b where a/d is needed anyway, as with an attack rate and an intake.</summary>
    public static Expr[] ShareQuotients(Expr[] rates)
    {
        var nodes = Traversal.InOrder(rates).ToHashSet();
        return Traversal.Rewrite(rates, (node, operands) => node.Op == Op.Divide && node.A.Op == Op.Multiply
            ? Enumerable.Range(0, 2)
                .Where(k => operands[0] == node.A && operands[1] == node.B && nodes.Contains(node.A.Operands[k] / node.B))
                .Select(k => node.A.Operands[k] / node.B * node.A.Operands[1 - k])
                .FirstOrDefault()
            : null);
    }

    public static Expr[] Cheaper(Expr[] first, Expr[] second) =>
        Traversal.InOrder(second).Count < Traversal.InOrder(first).Count ? second : first;
}
