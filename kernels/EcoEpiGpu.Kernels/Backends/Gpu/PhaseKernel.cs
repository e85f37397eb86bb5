using System.Diagnostics;
using System.Reflection;
using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Emits phases as an ILGPU kernel, a trajectory to a thread. Row r of trajectory i is at <c>r * stride + i</c>, so that neighbouring
/// threads touch neighbouring addresses.
/// </summary>
internal static class PhaseKernel
{
    // Arguments of Run.
    private const byte Repeats = 4, Statuses = 5;

    /// <summary>The name and the parameters that every such kernel has.</summary>
    public static MethodInfo Signature(Type real) => typeof(PhaseKernel).GetMethod(nameof(Run))!.MakeGenericMethod(real);

    /// <summary>Stands for a kernel that is loaded from its text.</summary>
    /// <param name="thread">Its place in the list.</param>
    /// <param name="slots">All the rows.</param>
    /// <param name="unfinished">The column of each thread's trajectory.</param>
    /// <param name="stride">The length of a row.</param>
    /// <param name="repeats">The most that it may make.</param>
    /// <param name="statuses">Where each thread leaves its trajectory's status.</param>
    public static void Run<T>(
        Index1D thread, ArrayView<T> slots, ArrayView<int> unfinished, int stride, int repeats, ArrayView<int> statuses)
        where T : unmanaged => throw new UnreachableException();

    public static MethodInfo OfPhase(RegisterPlan plan, SlotLayout layout) =>
        Emit(layout, (il, writer) => writer.Write(plan, () => il.Emit(OpCodes.Ldarg_S, Repeats), null));

    /// <summary>
    /// Its repeats are whole rounds. A phase that comes twice in one is written once, and the round is gone through in parts.
    /// </summary>
    public static MethodInfo OfRounds(Dictionary<Phase, RegisterPlan> plans, SlotLayout layout) => Emit(layout, (il, writer) =>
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

    private static MethodInfo Emit(SlotLayout layout, Action<ILGenerator, PhaseWriter> body)
    {
        var parameters = Signature(layout.Program.Precision.Type).GetParameters();
        var assembly = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("EcoEpiGpu.Kernels.Emitted"), AssemblyBuilderAccess.Run);
        var type = assembly.DefineDynamicModule("Emitted")
            .DefineType("Kernels", TypeAttributes.Public | TypeAttributes.Abstract | TypeAttributes.Sealed);
        var method = type.DefineMethod(
            nameof(Run), MethodAttributes.Public | MethodAttributes.Static, typeof(void), [.. parameters.Select(p => p.ParameterType)]);
        foreach (var parameter in parameters)
            method.DefineParameter(parameter.Position + 1, ParameterAttributes.None, parameter.Name);
        var il = method.GetILGenerator();
        var trajectory = il.DeclareLocal(typeof(int));
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldarg_2);
        il.Emit(OpCodes.Call, typeof(SlotAccess.Memory).GetMethod(nameof(SlotAccess.Memory.Trajectory))!);
        il.Emit(OpCodes.Stloc, trajectory);
        var writer = new PhaseWriter(il, layout, trajectory);
        body(il, writer);
        writer.PushStatus();
        il.Emit(OpCodes.Ldarg_0);
        il.Emit(OpCodes.Ldarg_S, Statuses);
        il.Emit(OpCodes.Call, typeof(SlotAccess.Memory).GetMethod(nameof(SlotAccess.Memory.Report))!);
        il.Emit(OpCodes.Ret);
        return type.CreateType().GetMethod(method.Name)!;
    }
}
