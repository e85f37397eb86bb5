using System.Reflection;
using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Emits phases as an ILGPU kernel, a trajectory to a thread. Each loads its slots into registers, loops and stores. The signature is
/// <c>(Index1D thread, ArrayView&lt;T&gt; slots, ArrayView&lt;int&gt; unfinished, int stride, int repeats)</c>. Row r of
/// trajectory i is at <c>r * stride + i</c>, so that neighbouring threads touch neighbouring addresses.
/// </summary>
internal static class PhaseKernel
{
    private static readonly string[] ParameterNames = ["thread", "slots", "unfinished", "stride", "repeats"];

    private static byte Repeats => (byte)Array.IndexOf(ParameterNames, "repeats");

    public static MethodInfo OfPhase(Phase phase, LoweredPhase lowered, SlotLayout layout) => Emit(
        phase.Serves.ToString(), layout, (il, trajectory) =>
            new Writer(il, layout, trajectory).Write(phase, lowered, () => il.Emit(OpCodes.Ldarg_S, Repeats)));

    /// <summary>
    /// Its repeats are whole rounds. A phase that comes twice in one is written once, and the round is gone through in parts.
    /// </summary>
    public static MethodInfo OfRounds(Dictionary<Phase, LoweredPhase> lowered, SlotLayout layout) =>
        Emit("Rounds", layout, (il, trajectory) =>
    {
        Phase[] round = layout.Program.Round, distinct = [.. round.Distinct()];
        var partsOf = distinct.ToDictionary(phase => phase, _ => 0);
        int parts = 1;
        foreach (var (k, phase) in round.Index())
        {
            parts += k > 0 && Array.IndexOf(distinct, phase) <= Array.IndexOf(distinct, round[k - 1]) ? 1 : 0;
            partsOf[phase] |= 1 << (parts - 1);
        }
        void PushCount()
        {
            il.Emit(OpCodes.Ldarg_S, Repeats);
            il.Emit(OpCodes.Ldc_I4, parts);
            il.Emit(OpCodes.Mul);
        }
        Loop(il, PushCount, (made, done) =>
        {
            new Writer(il, layout, trajectory).LeaveIfFinished(done);
            foreach (var phase in distinct)
            {
                var skip = il.DefineLabel();
                il.Emit(OpCodes.Ldc_I4, partsOf[phase]);
                il.Emit(OpCodes.Ldloc, made);
                il.Emit(OpCodes.Ldc_I4, parts);
                il.Emit(OpCodes.Rem);
                il.Emit(OpCodes.Shr);
                il.Emit(OpCodes.Ldc_I4_1);
                il.Emit(OpCodes.And);
                il.Emit(OpCodes.Brfalse, skip);
                new Writer(il, layout, trajectory).Write(phase, lowered[phase], () => il.Emit(OpCodes.Ldc_I4, phase.Repeats));
                il.MarkLabel(skip);
            }
        });
    });

    // The test comes first. ILGPU's OpenCL sets the next repeat's values before a branch at the bottom, taken or not.
    private static void Loop(ILGenerator il, Action pushCount, Action<LocalBuilder, Label> body)
    {
        Label again = il.DefineLabel(), done = il.DefineLabel();
        var made = il.DeclareLocal(typeof(int));
        il.Emit(OpCodes.Ldc_I4_0);
        il.Emit(OpCodes.Stloc, made);
        il.MarkLabel(again);
        il.Emit(OpCodes.Ldloc, made);
        pushCount();
        il.Emit(OpCodes.Bge, done);
        body(made, done);
        il.Emit(OpCodes.Ldloc, made);
        il.Emit(OpCodes.Ldc_I4_1);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Stloc, made);
        il.Emit(OpCodes.Br, again);
        il.MarkLabel(done);
    }

    private static MethodInfo Emit(string name, SlotLayout layout, Action<ILGenerator, LocalBuilder> body)
    {
        var real = layout.Program.Precision.Type;
        var assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("EcoEpiGpu.Kernels.Emitted"), AssemblyBuilderAccess.Run);
        var type = assembly.DefineDynamicModule("Emitted")
            .DefineType("Kernels", TypeAttributes.Public | TypeAttributes.Abstract | TypeAttributes.Sealed);
        var method = type.DefineMethod(
            name,
            MethodAttributes.Public | MethodAttributes.Static,
            typeof(void),
            [typeof(Index1D), typeof(ArrayView<>).MakeGenericType(real), typeof(ArrayView<int>), typeof(int), typeof(int)]);
        foreach (var (position, parameter) in ParameterNames.Index())
            method.DefineParameter(position + 1, ParameterAttributes.None, parameter);
        var il = method.GetILGenerator();
        var trajectory = il.DeclareLocal(typeof(int));
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Call, typeof(Memory).GetMethod(nameof(Memory.Trajectory))!);
        il.Emit(OpCodes.Stloc, trajectory);
        body(il, trajectory);
        il.Emit(OpCodes.Ret);
        return type.CreateType().GetMethod(method.Name)!;
    }

    internal static class Memory
    {
        public static int Trajectory(Index1D thread, ArrayView<int> unfinished) => unfinished[thread];

        public static T Load<T>(ArrayView<T> slots, int row, int stride, int trajectory)
            where T : unmanaged => slots[(row * stride) + trajectory];

        public static void Store<T>(ArrayView<T> slots, int row, int stride, int trajectory, T value)
            where T : unmanaged => slots[(row * stride) + trajectory] = value;
    }

    private sealed class Writer(ILGenerator il, SlotLayout layout, LocalBuilder trajectory)
    {
        private readonly Precision precision = layout.Program.Precision;
        private readonly ScalarIL scalar = new(il, layout.Program.Precision);
        private readonly Dictionary<Expr, LocalBuilder> locals = [];
        private readonly Dictionary<Expr, int> usesLeft = [];
        private readonly Stack<LocalBuilder> spareNumbers = [], spareConditions = [];

        public void LeaveIfFinished(Label exit)
        {
            Load(Slots.Status);
            scalar.Compute(Slots.Status < (double)Status.Idle, Push);
            il.Emit(OpCodes.Brfalse, exit);
        }

        public void Write(Phase phase, LoweredPhase lowered, Action pushRepeats)
        {
            var operands = lowered.Invariants.Concat(lowered.Body).SelectMany(node => node.Operands);
            foreach (var used in operands.Concat(lowered.Stores.Select(s => s.Value)))
                usesLeft[used] = usesLeft.GetValueOrDefault(used) + 1;

            // A routine works on memory, so each of its repeats loads and stores.
            if (phase.Routine is not null)
            {
                Loop(il, pushRepeats, (_, done) => Visit(phase, lowered, done, () => Assign(lowered)));
                return;
            }
            var end = il.DefineLabel();
            Visit(phase, lowered, end, phase.Repeats == 1 ? () => Assign(lowered) : () => Loop(il, pushRepeats, (_, done) =>
            {
                LeaveUnless(phase.Serves, done);
                Assign(lowered);
            }));
            il.MarkLabel(end);
        }

        private void Visit(Phase phase, LoweredPhase lowered, Label exit, Action assign)
        {
            Load(Slots.Status);
            LeaveUnless(phase.Serves, exit);
            if (phase.Routine is { } routine)
                new GpuRoutine(il, layout, trajectory).Write(routine);
            foreach (var node in Traversal.InOrder(lowered.Stores.Select(s => s.Value)))
            {
                if (node.Op == Op.Variable && node != Slots.Status)
                    Load(node);
            }
            Compute(lowered.Invariants);
            assign();
            foreach (var (slot, _) in lowered.Stores)
                Access(nameof(Memory.Store), slot, Local(slot));
        }

        private void Assign(LoweredPhase lowered)
        {
            Compute(lowered.Body);
            // All new values are on the stack before any slot changes.
            foreach (var (_, value) in lowered.Stores)
                Push(value);
            foreach (var (slot, _) in lowered.Stores.Reverse())
                il.Emit(OpCodes.Stloc, Local(slot));
        }

        private void LeaveUnless(Status status, Label exit)
        {
            scalar.Compute(Functions.Equal(Slots.Status, (double)status), Push);
            il.Emit(OpCodes.Brfalse, exit);
        }

        // A method may have only 65,535 locals, so a node's is used again after its last use. An invariant's must outlast the loop.
        private void Compute(IReadOnlyList<Expr> nodes)
        {
            var own = nodes.ToHashSet();
            foreach (var node in nodes)
            {
                scalar.Compute(node, Push);
                foreach (var operand in node.Operands)
                {
                    if (--usesLeft[operand] == 0 && own.Contains(operand))
                        Spares(operand).Push(locals[operand]);
                }
                if (Spares(node).TryPop(out var spare))
                    locals[node] = spare;
                il.Emit(OpCodes.Stloc, Local(node));
            }
        }

        private Stack<LocalBuilder> Spares(Expr node) => node.IsCondition ? spareConditions : spareNumbers;

        private void Push(Expr node)
        {
            if (node.IsConstant)
                scalar.Constant(node.Value);
            else
                il.Emit(OpCodes.Ldloc, locals[node]);
        }

        private LocalBuilder Local(Expr node) =>
            locals.TryGetValue(node, out var local)
                ? local
                : locals[node] = il.DeclareLocal(node.IsCondition ? typeof(bool) : precision.Type);

        private void Load(Expr slot)
        {
            Access(nameof(Memory.Load), slot, null);
            il.Emit(OpCodes.Stloc, Local(slot));
        }

        private void Access(string method, Expr slot, LocalBuilder? value)
        {
            il.Emit(OpCodes.Ldarg_1);
            il.Emit(OpCodes.Ldc_I4, layout.RowOf(slot));
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Ldloc, trajectory);
            if (value is not null)
                il.Emit(OpCodes.Ldloc, value);
            il.Emit(OpCodes.Call, typeof(Memory).GetMethod(method)!.MakeGenericMethod(precision.Type));
        }
    }
}
