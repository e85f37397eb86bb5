namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

internal enum PtxAction
{
    Compute,
    Load,
    Store,
    Branch,
    UniformBranch,
    Return,
}

internal enum PtxSpace
{
    Global,
    Param,
    Const,
}

/// <summary>One decoded instruction.</summary>
/// <param name="Action">What kind it is.</param>
/// <param name="Operands">Registers, in the order written. Constants and addresses have registers too.</param>
internal sealed record PtxInstruction(PtxAction Action, int[] Operands)
{
    public PtxArithmetic.Operation? Operation { get; init; }

    /// <summary>The predicate register that it depends on, and the value that lets it run.</summary>
    public (int Register, ulong Value)? Guard { get; init; }

    public PtxSpace Space { get; init; }

    public int Bytes { get; init; }

    /// <summary>Added to an address.</summary>
    public int Offset { get; init; }

    public string? Label { get; init; }
}
