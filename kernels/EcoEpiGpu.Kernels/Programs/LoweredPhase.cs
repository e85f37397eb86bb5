using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A phase in the operations that back ends have.</summary>
/// <param name="Stores">Each assigned slot, with its new value.</param>
/// <param name="Invariants">The operations that give the same result on every repeat, operands first.</param>
/// <param name="Body">The other operations, operands first.</param>
internal sealed record LoweredPhase(
    IReadOnlyList<(Expr Slot, Expr Value)> Stores, IReadOnlyList<Expr> Invariants, IReadOnlyList<Expr> Body)
{
    /// <summary>Sorts the operations of assignments from <see cref="Lowering"/>.</summary>
    public static LoweredPhase Of(IReadOnlyList<(Expr Slot, Expr Value)> stores)
    {
        Expr[] values = [.. stores.Select(store => store.Value)];
        var varying = Traversal.Dependents(values, stores.Select(store => store.Slot));
        var operations = Traversal.InOrder(values).FindAll(node => node.Operands.Length > 0);
        return new(stores, operations.FindAll(node => !varying.Contains(node)), operations.FindAll(varying.Contains));
    }
}
