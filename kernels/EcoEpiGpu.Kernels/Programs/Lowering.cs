using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A phase in the operations that back ends have.</summary>
/// <param name="Stores">Each assigned slot, with its new value.</param>
/// <param name="Invariants">The operations that give the same result on every repeat, operands first.</param>
/// <param name="Body">The other operations, operands first.</param>
internal sealed record LoweredPhase(
    IReadOnlyList<(Expr Slot, Expr Value)> Stores, IReadOnlyList<Expr> Invariants, IReadOnlyList<Expr> Body);

/// <summary>Rewrites functions as arithmetic, saves divisions, and finds what can be hoisted out of a phase's loop.</summary>
internal static class Lowering
{
    public static LoweredPhase Lower(IEnumerable<(Expr Slot, Expr Value)> assignments, Precision precision)
    {
        Expr[] slots = [.. assignments.Select(a => a.Slot)], values = [.. assignments.Select(a => a.Value)];
        var elementary = new Elementary(precision);
        values = Traversal.Rewrite(SaveDivisions(values, slots), (node, operands) => elementary.Expand(node.Op, operands));

        var varying = Traversal.Dependents(values, slots);
        var operations = Traversal.InOrder(values).FindAll(node => node.Operands.Length > 0);
        return new LoweredPhase(
            [.. slots.Zip(values)], operations.FindAll(node => !varying.Contains(node)), operations.FindAll(varying.Contains));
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
}
