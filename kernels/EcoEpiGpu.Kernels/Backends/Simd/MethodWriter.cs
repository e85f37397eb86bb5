using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.Intrinsics.X86;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>Compiled code for the lanes at an address. It takes the repeats that are allowed, and returns those left.</summary>
internal delegate int VectorMethod(nint address, int repeats);

/// <summary>Writes a run of instructions as one method, each repeated for several adjacent vectors.</summary>
internal sealed class MethodWriter
{
    private readonly Instruction[] instructions;
    private readonly DynamicMethod method;
    private readonly ILGenerator il;
    private readonly VectorIL vector;
    private readonly SimdKernel kernel;
    private readonly int vectors;
    private readonly Scratch scratch;
    private readonly RegisterAllocator allocator;
    private readonly Dictionary<Expr, LocalBuilder[]> locals = [];
    private readonly ConstantTable constants;
    private readonly LocalBuilder table;

    public MethodWriter(string name, Instruction[] instructions, SimdKernel kernel, int vectors, Scratch scratch,
        RegisterAllocator allocator)
    {
        (this.instructions, this.kernel, this.vectors, this.scratch, this.allocator) = (instructions, kernel, vectors, scratch, allocator);
        method = new DynamicMethod(name, typeof(int), [typeof(ConstantTable), typeof(nint), typeof(int)], typeof(MethodWriter))
        {
            InitLocals = false,
        };
        il = method.GetILGenerator();
        vector = new VectorIL(il, kernel.Width, kernel.Program.Precision);
        table = il.DeclareLocal(typeof(nint));
        constants = new ConstantTable(
            instructions.SelectMany(instruction => instruction.Operands), kernel.Program.Precision, ReadsWhole ? kernel.LanesPerVector : 1);
    }

    /// <summary>With few registers, a constant is better an operand in memory than broadcast into one.</summary>
    private static bool ReadsWhole => SimdWidth.Registers <= 16;

    /// <summary>The method runs once, or again and again while the first lane has the status <paramref name="loopsWhile"/>.</summary>
    public VectorMethod Write(Status? loopsWhile)
    {
        il.Emit(OpCodes.Ldarg_0);
        var address = typeof(ConstantTable).GetField(nameof(ConstantTable.Address), BindingFlags.Instance | BindingFlags.NonPublic)!;
        il.Emit(OpCodes.Ldfld, address);
        il.Emit(OpCodes.Stloc, table);
        var top = il.DefineLabel();
        il.MarkLabel(top);
        for (int position = 0; position < instructions.Length; position++)
        {
            var instruction = instructions[position];
            for (int k = 0; k < instruction.Operands.Length; k++)
            {
                var operand = instruction.Operands[k];
                if (Array.IndexOf(instruction.Operands, operand) == k && !allocator.Holds(operand, position))
                    Fetch(operand, position);
            }
            if (instruction.Slot is { } slot)
                Store(kernel.Program.Slots[slot], instruction.Node);
            else
                Compute(instruction);
        }
        CountDown();
        if (loopsWhile is { } status)
            BranchWhile(status, top);
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<VectorMethod>(constants);
    }

    private void CountDown()
    {
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Ldc_I4_1);
        il.Emit(OpCodes.Sub);
        il.Emit(OpCodes.Starg_S, (byte)2);
    }

    private void BranchWhile(Status status, Label top)
    {
        var end = il.DefineLabel();
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Brfalse, end);
        Address(kernel.Program.Slots[Slots.Status], 0);
        Load(kernel.Program.Precision.Type);
        il.Emit(OpCodes.Conv_R8);
        il.Emit(OpCodes.Ldc_R8, (double)status);
        il.Emit(OpCodes.Beq, top);
        il.MarkLabel(end);
    }

    // Into registers if it will be used from there again; otherwise the instruction reads it straight from memory.
    private void Fetch(Expr value, int position)
    {
        locals.Remove(value);
        if (value.IsConstant && (!ReadsWhole || allocator.Keeps(value, position)))
            Array.Fill(locals[value] = new LocalBuilder[vectors], Keep(() => PushConstant(value.Value)));
        else if (allocator.Keeps(value, position))
            locals[value] = KeepEach(v => Push(value, v));
    }

    private void Compute(Instruction instruction)
    {
        locals[instruction.Node] = KeepEach(v => vector.Apply(instruction.Node, k => Push(instruction.Operands[k], v)));
        if (scratch.TryGetRow(instruction.Node, out int row))
            Store(row, instruction.Node);
    }

    private LocalBuilder[] KeepEach(Action<int> push)
    {
        var kept = new LocalBuilder[vectors];
        for (int v = 0; v < vectors; v++)
            kept[v] = Keep(() => push(v));
        return kept;
    }

    private LocalBuilder Keep(Action push)
    {
        var local = il.DeclareLocal(vector.Type);
        push();
        il.Emit(OpCodes.Stloc, local);
        return local;
    }

    private void Store(int row, Expr value)
    {
        for (int v = 0; v < vectors; v++)
        {
            Address(row, v);
            Push(value, v);
            il.Emit(OpCodes.Stobj, vector.Type);
        }
    }

    private void Push(Expr value, int v)
    {
        if (locals.TryGetValue(value, out var local))
        {
            il.Emit(OpCodes.Ldloc, local[v]);
        }
        else if (value.IsConstant)
        {
            PushConstant(value.Value);
        }
        else
        {
            Address(value.Op == Op.Variable ? kernel.Program.Slots[value] : scratch.RowOf(value), v);
            Load(vector.Type);
        }
    }

    private void PushConstant(double value)
    {
        il.Emit(OpCodes.Ldloc, table);
        il.Emit(OpCodes.Ldc_I4, constants.OffsetOf(value));
        il.Emit(OpCodes.Add);
        Load(ReadsWhole ? vector.Type : kernel.Program.Precision.Type);
        if (!ReadsWhole)
            vector.Broadcast();
    }

    // On x86 a volatile load costs nothing more, and stops the JIT from keeping the value in a register that it then has to spill.
    private void Load(Type type)
    {
        if (X86Base.IsSupported)
            il.Emit(OpCodes.Volatile);
        il.Emit(OpCodes.Ldobj, type);
    }

    private void Address(int row, int v)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, ((row * kernel.Vectors) + v) * kernel.Width.Bytes);
        il.Emit(OpCodes.Add);
    }
}
