using System.Reflection;
using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;

namespace EcoEpiGpu.Kernels.Gpu;

/// <summary>
/// Emits a phase as an ILGPU kernel, a trajectory to a thread: load the slots into registers, loop, store. Its signature is
/// <c>(Index1D thread, ArrayView&lt;T&gt; slots, ArrayView&lt;int&gt; unfinished, int stride)</c>, and slot s of trajectory
/// i is at <c>s * stride + i</c>, so that neighbouring threads touch neighbouring addresses.
/// </summary>
internal static class PhaseKernel
{
    public static MethodInfo Emit(Phase phase, KernelProgram program)
    {
        var real = program.Precision.Type;
        var assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("EcoEpiGpu.Kernels.Emitted"), AssemblyBuilderAccess.Run);
        var type = assembly.DefineDynamicModule("Emitted").DefineType("Kernels", TypeAttributes.Public | TypeAttributes.Abstract | TypeAttributes.Sealed);
        var method = type.DefineMethod(
            phase.Serves.ToString(),
            MethodAttributes.Public | MethodAttributes.Static,
            typeof(void),
            [typeof(Index1D), typeof(ArrayView<>).MakeGenericType(real), typeof(ArrayView<int>), typeof(int)]);
        foreach (var (position, name) in (ReadOnlySpan<(int, string)>)[(1, "thread"), (2, "slots"), (3, "unfinished"), (4, "stride")])
            method.DefineParameter(position, ParameterAttributes.None, name);
        new Writer(method.GetILGenerator(), program).Write(phase);
        return type.CreateType().GetMethod(method.Name)!;
    }

    internal static class Memory
    {
        public static int Trajectory(Index1D thread, ArrayView<int> unfinished) => unfinished[thread];

        public static T Load<T>(ArrayView<T> slots, int slot, int stride, int trajectory)
            where T : unmanaged => slots[(slot * stride) + trajectory];

        public static void Store<T>(ArrayView<T> slots, int slot, int stride, int trajectory, T value)
            where T : unmanaged => slots[(slot * stride) + trajectory] = value;
    }

    private sealed class Writer(ILGenerator il, KernelProgram program)
    {
        private readonly ScalarIL scalar = new(il, program.Precision);
        private readonly Dictionary<Expr, LocalBuilder> locals = [];
        private readonly LocalBuilder trajectory = il.DeclareLocal(typeof(int));

        public void Write(Phase phase)
        {
            var lowered = Lowering.Lower(phase.Assignments, program.Precision);
            Label again = il.DefineLabel(), store = il.DefineLabel(), end = il.DefineLabel();
            var repeats = il.DeclareLocal(typeof(int));

            il.Emit(OpCodes.Ldarg_0);
            il.Emit(OpCodes.Ldarg_2);
            il.Emit(OpCodes.Call, typeof(Memory).GetMethod(nameof(Memory.Trajectory))!);
            il.Emit(OpCodes.Stloc, trajectory);
            Load(Slots.Status);
            LeaveUnless(phase.Serves, end);
            foreach (var slot in Traversal.InOrder(lowered.Stores.Select(s => s.Value)).Where(node => node.Op == Op.Variable && node != Slots.Status))
                Load(slot);
            Compute(lowered.Invariants);
            il.Emit(OpCodes.Ldc_I4, phase.Repeats);
            il.Emit(OpCodes.Stloc, repeats);

            il.MarkLabel(again);
            Compute(lowered.Body);
            // All new values are on the stack before any slot changes.
            foreach (var (_, value) in lowered.Stores)
                Push(value);
            foreach (var (slot, _) in lowered.Stores.Reverse())
                il.Emit(OpCodes.Stloc, Local(slot));
            if (phase.Repeats > 1)
            {
                LeaveUnless(phase.Serves, store);
                il.Emit(OpCodes.Ldloc, repeats);
                il.Emit(OpCodes.Ldc_I4_1);
                il.Emit(OpCodes.Sub);
                il.Emit(OpCodes.Stloc, repeats);
                il.Emit(OpCodes.Ldloc, repeats);
                il.Emit(OpCodes.Ldc_I4_0);
                il.Emit(OpCodes.Bgt, again);
            }

            il.MarkLabel(store);
            foreach (var (slot, _) in lowered.Stores)
                Access(nameof(Memory.Store), slot, Local(slot));
            il.MarkLabel(end);
            il.Emit(OpCodes.Ret);
        }

        private void LeaveUnless(Status status, Label target)
        {
            scalar.Compute(Functions.Equal(Slots.Status, (double)status), Push);
            il.Emit(OpCodes.Brfalse, target);
        }

        private void Compute(IReadOnlyList<Expr> nodes)
        {
            foreach (var node in nodes)
            {
                scalar.Compute(node, Push);
                il.Emit(OpCodes.Stloc, Local(node));
            }
        }

        private void Push(Expr node)
        {
            if (node.IsConstant)
                scalar.Constant(node.Value);
            else
                il.Emit(OpCodes.Ldloc, locals[node]);
        }

        private LocalBuilder Local(Expr node) =>
            locals.TryGetValue(node, out var local) ? local : locals[node] = il.DeclareLocal(node.IsCondition ? typeof(bool) : program.Precision.Type);

        private void Load(Expr slot)
        {
            Access(nameof(Memory.Load), slot, null);
            il.Emit(OpCodes.Stloc, Local(slot));
        }

        private void Access(string method, Expr slot, LocalBuilder? value)
        {
            il.Emit(OpCodes.Ldarg_1);
            il.Emit(OpCodes.Ldc_I4, program.Slots[slot]);
            il.Emit(OpCodes.Ldarg_3);
            il.Emit(OpCodes.Ldloc, trajectory);
            if (value is not null)
                il.Emit(OpCodes.Ldloc, value);
            il.Emit(OpCodes.Call, typeof(Memory).GetMethod(method)!.MakeGenericMethod(program.Precision.Type));
        }
    }
}
