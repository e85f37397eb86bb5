using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;

internal enum InstructionKind
{
    Load,
    Compute,
    Store,
}

/// <summary>One thing that a thread does.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Node">The operation that it computes, or the slot that it loads or stores.</param>
/// <param name="Operands">What it needs in registers. For a store, that is the new value.</param>
internal sealed record Instruction(InstructionKind Kind, Expr Node, Expr[] Operands)
{
    /// <summary>Whether its result takes a register. A condition is a bit, kept apart from the numbers.</summary>
    public bool ComputesNumber => Kind == InstructionKind.Compute && !Node.IsCondition;

    public static Instruction Load(Expr slot) => new(InstructionKind.Load, slot, []);

    public static Instruction Compute(Expr operation) => new(InstructionKind.Compute, operation, operation.Operands);

    public static Instruction Store(Expr slot, Expr value) => new(InstructionKind.Store, slot, [value]);
}
