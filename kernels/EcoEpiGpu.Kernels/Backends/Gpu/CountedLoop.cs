using System.Reflection.Emit;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>A loop that tests at the top. ILGPU's OpenCL sets the next values before a branch at the bottom, taken or not.</summary>
internal static class CountedLoop
{
    /// <summary>The body gets the count of repeats made, and the label that leaves the loop.</summary>
    public static void Loop(this ILGenerator il, Action pushCount, Action<LocalBuilder, Label> body)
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
}
