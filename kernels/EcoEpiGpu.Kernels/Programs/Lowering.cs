using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// Rewrites a phase as the arithmetic that every back end has. This fixes each rounding: a back end may reorder the operations, but must
/// fuse and regroup nothing, so that all devices give the same bits.
/// </summary>
internal static class Lowering
{
    public static (Expr Slot, Expr Value)[] Lower(Phase phase, Precision precision)
    {
        Expr[] slots = [.. phase.Assignments.Select(a => a.Slot)], values = [.. phase.Assignments.Select(a => a.Value)];
        var elementary = new Elementary(precision);
        values = Traversal.Rewrite(SaveDivisions(values, slots), (node, operands) => elementary.Expand(node.Op, operands));
        values = FuseProducts(values, slots);
        var lowered = new (Expr Slot, Expr Value)[slots.Length];
        for (int k = 0; k < lowered.Length; k++)
            lowered[k] = (slots[k], values[k]);
        return lowered;
    }

    // Division is several times slower than multiplication, so a divisor that is shared or fixed is inverted once.
    private static Expr[] SaveDivisions(Expr[] values, Expr[] slots)
    {
        var varying = Traversal.Dependents(values, slots);
        var divisions = Traversal.InOrder(values).Where(node => node.Op == Op.Divide).ToLookup(node => node.B);
        return Traversal.Rewrite(values, (node, operands) =>
            node.Op == Op.Divide && (!node.B.IsConstant || float.IsNormal((float)(1 / node.B.Value)))
            && (divisions[node.B].Count() > 1 || !varying.Contains(node.B)) ? operands[0] * (1 / operands[1]) : null);
    }

    // A product joins the sum that is its only use, unless it can be hoisted out of the phase's loop and the sum cannot.
    private static Expr[] FuseProducts(Expr[] values, Expr[] slots)
    {
        HashSet<Expr> varying = [.. slots], used = [], shared = [.. values];
        foreach (var node in Traversal.InOrder(values))
        {
            foreach (var operand in node.Operands)
            {
                if (!used.Add(operand))
                    shared.Add(operand);
                if (varying.Contains(operand))
                    varying.Add(node);
            }
        }

        return Traversal.Rewrite(values, (node, operands) =>
        {
            bool Joins(Expr term) => term.Op == Op.Multiply && !shared.Contains(term) && varying.Contains(term) == varying.Contains(node);

            // The right operand first: sums are built from the left, so it is the later one to be ready.
            int k = node.Op is Op.Add or Op.Subtract ? Array.FindLastIndex(node.Operands, Joins) : -1;
            var fused = node.Op == Op.Add ? Op.MultiplyAdd : k == 0 ? Op.MultiplySubtract : Op.MultiplyAddNegated;
            return k < 0 ? null : Expr.Make(fused, operands[k].A, operands[k].B, operands[1 - k]);
        });
    }
}
