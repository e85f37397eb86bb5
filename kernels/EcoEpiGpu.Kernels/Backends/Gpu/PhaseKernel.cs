using System.Reflection;
using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Emits phases as an ILGPU kernel, a trajectory to a thread. The signature is
/// <c>(Index1D thread, ArrayView&lt;T&gt; slots, ArrayView&lt;int&gt; unfinished, int stride, int repeats)</c>. Row r of
/// trajectory i is at <c>r * stride + i</c>, so that neighbouring threads touch neighbouring addresses.
/// </summary>
internal static class PhaseKernel
{
    private static readonly string[] ParameterNames = ["thread", "slots", "unfinished", "stride", "repeats"];

    private static byte Repeats => (byte)Array.IndexOf(ParameterNames, "repeats");

    public static MethodInfo OfPhase(RegisterPlan plan, SlotLayout layout) => Emit(
        plan.Phase.Serves.ToString(), layout, (il, writer) => writer.Write(plan, () => il.Emit(OpCodes.Ldarg_S, Repeats), null));

    /// <summary>
    /// Its repeats are whole rounds. A phase that comes twice in one is written once, and the round is gone through in parts.
    /// </summary>
    public static MethodInfo OfRounds(Dictionary<Phase, RegisterPlan> plans, SlotLayout layout) => Emit("Rounds", layout, (il, writer) =>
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
        il.Loop(PushCount, (made, done) =>
        {
            writer.LeaveIfFinished(done);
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
                writer.Write(plans[phase], () => il.Emit(OpCodes.Ldc_I4, phase.Repeats), made);
                il.MarkLabel(skip);
            }
        });
    });

    private static MethodInfo Emit(string name, SlotLayout layout, Action<ILGenerator, PhaseWriter> body)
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
        il.Emit(OpCodes.Call, typeof(SlotAccess.Memory).GetMethod(nameof(SlotAccess.Memory.Trajectory))!);
        il.Emit(OpCodes.Stloc, trajectory);
        body(il, new PhaseWriter(il, layout, trajectory));
        il.Emit(OpCodes.Ret);
        return type.CreateType().GetMethod(method.Name)!;
    }
}
