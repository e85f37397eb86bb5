using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>One vector instruction: computing a node, or storing one in a slot.</summary>
/// <param name="Node">The value.</param>
/// <param name="Operands">What it reads.</param>
/// <param name="Fused">For a sum or difference, the operand that is a product and is computed with it; otherwise -1.</param>
/// <param name="Slot">For a store, where.</param>
internal sealed record Instruction(Expr Node, Expr[] Operands, int Fused = -1, Expr? Slot = null)
{
    /// <summary>Whether it is c - a·b.</summary>
    public bool NegatesProduct => Node.Op == Op.Subtract && Fused == 1;

    /// <summary>Whether it is a·b - c.</summary>
    public bool NegatesAddend => Node.Op == Op.Subtract && Fused == 0;

    /// <summary>The phase's invariants and body as instructions. Each store comes as soon as nothing needs the slot's old value.</summary>
    public static (List<Instruction> Invariants, List<Instruction> Body) Select(LoweredPhase phase, int vectors, bool isHot)
    {
        var uses = new Dictionary<Expr, int>();
        foreach (var used in phase.Invariants.Concat(phase.Body).SelectMany(node => node.Operands)
            .Concat(phase.Stores.Select(s => s.Value)))
            uses[used] = uses.GetValueOrDefault(used) + 1;

        var body = Schedule.Interleave(Fuse(phase.Body, uses), vectors, isHot);
        var lastTouched = new Dictionary<Expr, int>();
        foreach (var (position, instruction) in body.Index())
        {
            foreach (var node in instruction.Operands.Where(operand => operand.Op == Op.Variable).Append(instruction.Node))
                lastTouched[node] = position;
        }
        var storesAfter = phase.Stores.ToLookup(
            store => Math.Max(lastTouched.GetValueOrDefault(store.Slot), lastTouched.GetValueOrDefault(store.Value)),
            store => new Instruction(store.Value, [store.Value], Slot: store.Slot));
        return (Fuse(phase.Invariants, uses), [.. body.SelectMany((instruction, position) => storesAfter[position].Prepend(instruction))]);
    }

    private static List<Instruction> Fuse(IReadOnlyList<Expr> nodes, Dictionary<Expr, int> uses)
    {
        var products = nodes.Where(node => node.Op == Op.Multiply && uses[node] == 1).ToHashSet();
        var absorbed = new HashSet<Expr>();
        var instructions = new List<Instruction>();
        foreach (var node in nodes)
        {
            // The right operand first: sums are built from the left, so it is the later one to be ready.
            int fused = node.Op is Op.Add or Op.Subtract ? Array.FindLastIndex(node.Operands, products.Contains) : -1;
            if (fused >= 0)
                absorbed.Add(node.Operands[fused]);
            instructions.Add(
                new Instruction(node, fused < 0 ? node.Operands : [.. node.Operands[fused].Operands, node.Operands[1 - fused]], fused));
        }
        return instructions.FindAll(instruction => !absorbed.Contains(instruction.Node));
    }
}
