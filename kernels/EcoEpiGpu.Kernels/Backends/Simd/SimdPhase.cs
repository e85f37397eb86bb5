using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// A phase as straight-line vector code over a block of lanes. Long code is cut into several methods, since the JIT stops
/// optimising a large one. A value that crosses a cut, or finds no register, goes through a scratch row after the slots.
/// </summary>
internal sealed class SimdPhase
{
    /// <summary>Well under the 1,024 locals that the JIT will keep in registers.</summary>
    private const int LocalsPerMethod = 800;

    /// <summary>Left to the JIT, for constants and for operands on their way from memory.</summary>
    private const int SpareRegisters = 2;

    public SimdPhase(Phase phase, SimdKernel kernel)
    {
        Vectors = phase.IsHot ? kernel.Vectors : 1;
        var active = Functions.Equal(Slots.Status, (double)phase.Serves);
        var masked = Array.ConvertAll(Lowering.Lower(phase, kernel.Program.Precision), a => (a.Slot, Masked(active, a.Slot, a.Value)));
        var (invariants, body) = Instruction.Select(LoweredPhase.Of(masked), Vectors, phase.IsHot);

        Instruction[][] prologue = [.. invariants.Chunk(LocalsPerMethod / Vectors)];
        Instruction[][] methods = [.. prologue, .. body.Chunk(LocalsPerMethod / Vectors)];
        var plans = Array.ConvertAll(methods, method => new RegisterAllocator(method, Vectors, SimdWidth.Registers - SpareRegisters));
        var scratch = new Scratch(methods, plans, prologue.Length, kernel.Program.Slots.Count);

        Rows = scratch.Rows;
        // A call would be a twentieth of a short body's time. One that serves the whole block can loop by itself.
        bool loops = phase is { IsHot: true, Routine: null } && methods.Length == prologue.Length + 1;
        VectorMethod[] compiled =
        [
            .. methods.Select((method, k) => new MethodWriter($"{phase.Serves}", method, kernel, Vectors, scratch, plans[k])
                .Write(loops && k == prologue.Length ? phase.Serves : null)),
        ];
        (Prologue, Body) = (compiled[..prologue.Length], compiled[prologue.Length..]);
    }

    /// <summary>How many adjacent vectors one call serves. Their instructions alternate, which hides each other's latency.</summary>
    public int Vectors { get; }

    /// <summary>The rows of memory that it needs.</summary>
    public int Rows { get; }

    /// <summary>To be called once, with the address of the first lane.</summary>
    public VectorMethod[] Prologue { get; }

    /// <summary>To be called until no repeats are left.</summary>
    public VectorMethod[] Body { get; }

    private static Expr Masked(Expr active, Expr slot, Expr value) =>
        value.Op == Op.Select && value.C == slot
            ? Functions.Select(active & value.A, value.B, slot)
            : Functions.Select(active, value, slot);
}
