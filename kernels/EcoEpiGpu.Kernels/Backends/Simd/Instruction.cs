using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>One vector instruction: computing a node, or storing one in a slot.</summary>
/// <param name="Node">The value.</param>
/// <param name="Operands">What it reads.</param>
/// <param name="Slot">For a store, where.</param>
internal sealed record Instruction(Expr Node, Expr[] Operands, Expr? Slot = null)
{
    /// <summary>The phase's invariants and body as instructions. Each store comes as soon as nothing needs the slot's old value.</summary>
    public static (List<Instruction> Invariants, List<Instruction> Body) Select(LoweredPhase phase, int vectors, bool isHot)
    {
        var body = Schedule.Interleave(Computing(phase.Body), vectors, isHot);
        var lastTouched = new Dictionary<Expr, int>();
        foreach (var (position, instruction) in body.Index())
        {
            foreach (var node in instruction.Operands.Where(operand => operand.Op == Op.Variable).Append(instruction.Node))
                lastTouched[node] = position;
        }
        var storesAfter = phase.Stores.ToLookup(
            store => Math.Max(lastTouched.GetValueOrDefault(store.Slot), lastTouched.GetValueOrDefault(store.Value)),
            store => new Instruction(store.Value, [store.Value], Slot: store.Slot));
        return (Computing(phase.Invariants), [.. body.SelectMany((instruction, position) => storesAfter[position].Prepend(instruction))]);
    }

    // The amount of a rotation is part of its instruction.
    private static List<Instruction> Computing(IReadOnlyList<Expr> nodes) =>
        [.. nodes.Select(node => new Instruction(node, node.Op == Op.BitsRotate ? [node.A] : node.Operands))];
}
