using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>
/// A phase as straight-line vector code over a block of lanes. Long code is cut into several methods, since the JIT stops
/// optimising a large one; a value that crosses a cut goes through a scratch row after the slots.
/// </summary>
internal sealed class SimdPhase
{
    /// <summary>Well under the 1,024 locals that the JIT will keep in registers.</summary>
    private static readonly int LocalsPerMethod = int.Parse(Environment.GetEnvironmentVariable("LPM") ?? "700", System.Globalization.CultureInfo.InvariantCulture);

    private readonly SimdKernel kernel;
    private readonly Dictionary<Expr, int> scratch = [];

    public SimdPhase(Phase phase, SimdKernel kernel)
    {
        this.kernel = kernel;
        Vectors = phase.IsHot ? kernel.Vectors : 1;
        var active = Functions.Equal(Slots.Status, (double)phase.Serves);
        var masked = phase.Assignments.Select(a => (a.Slot, Masked(active, a.Slot, a.Value)));
        var (invariants, body) = Instruction.Select(Lowering.Lower(masked, kernel.Program.Precision));

        Instruction[][] prologue = [.. invariants.Chunk(LocalsPerMethod / Vectors)], loop = [.. body.Chunk(LocalsPerMethod / Vectors)];
        foreach (var method in prologue.Concat(loop))
        {
            var local = method.Where(instruction => instruction.Slot is null).Select(instruction => instruction.Node).ToHashSet();
            foreach (var value in method.SelectMany(i => i.Operands).Where(operand => operand.Operands.Length > 0 && !local.Contains(operand)))
                scratch.TryAdd(value, kernel.Program.Slots.Count + scratch.Count);
        }
        Prologue = Array.ConvertAll(prologue, Emit);
        Body = Array.ConvertAll(loop, Emit);
    }

    /// <summary>How many adjacent vectors one call serves. Their instructions alternate, which hides each other's latency.</summary>
    public int Vectors { get; }

    /// <summary>The rows of memory that it needs.</summary>
    public int Rows => kernel.Program.Slots.Count + scratch.Count;

    /// <summary>To be called once, with the address of the first lane.</summary>
    public Action<nint>[] Prologue { get; }

    /// <summary>To be called for each repeat.</summary>
    public Action<nint>[] Body { get; }

    private static Expr Masked(Expr active, Expr slot, Expr value) =>
        value.Op == Op.Select && value.C == slot ? Functions.Select(active & value.A, value.B, slot) : Functions.Select(active, value, slot);

    private Action<nint> Emit(Instruction[] instructions)
    {
        var method = new DynamicMethod("phase", null, [typeof(nint)], typeof(SimdPhase)) { InitLocals = false };
        var il = method.GetILGenerator();
        var vector = new VectorIL(il, kernel.Width, kernel.Program.Precision);
        var locals = new Dictionary<Expr, LocalBuilder[]>();

        void Address(int row, int v)
        {
            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldc_I4, ((row * kernel.Vectors) + v) * kernel.Width.Bytes);
            il.Emit(OpCodes.Add);
        }

        void Push(Expr node, int v)
        {
            if (node.IsConstant)
            {
                vector.Constant(node.Value);
            }
            else if (locals.TryGetValue(node, out var local))
            {
                il.Emit(OpCodes.Ldloc, local[v]);
            }
            else
            {
                Address(node.Op == Op.Variable ? kernel.Program.Slots[node] : scratch[node], v);
                il.Emit(OpCodes.Ldobj, vector.Type);
            }
        }

        void Store(int row, Expr node, int v)
        {
            Address(row, v);
            Push(node, v);
            il.Emit(OpCodes.Stobj, vector.Type);
        }

        foreach (var instruction in instructions)
        {
            if (instruction.Slot is null)
                locals[instruction.Node] = [.. Enumerable.Range(0, Vectors).Select(_ => il.DeclareLocal(vector.Type))];
            for (int v = 0; v < Vectors; v++)
            {
                if (instruction.Slot is { } slot)
                {
                    Store(kernel.Program.Slots[slot], instruction.Node, v);
                    continue;
                }
                Compute(vector, instruction, k => Push(instruction.Operands[k], v));
                il.Emit(OpCodes.Stloc, locals[instruction.Node][v]);
                if (scratch.TryGetValue(instruction.Node, out int row))
                    Store(row, instruction.Node, v);
            }
        }
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Action<nint>>();
    }

    private static void Compute(VectorIL vector, Instruction instruction, Action<int> push)
    {
        if (instruction.Fused < 0)
        {
            vector.Apply(instruction.Node.Op, instruction.Operands.Length, push);
            return;
        }
        // The JIT folds the sign into the fused instruction: c - a·b negates a factor, and a·b - c the addend.
        int negated = instruction.Node.Op == Op.Add ? -1 : instruction.Fused == 0 ? 2 : 0;
        for (int k = 0; k < 3; k++)
        {
            if (k == negated)
                vector.Apply(Op.Negate, 1, _ => push(k));
            else
                push(k);
        }
        vector.MultiplyAdd();
    }
}
