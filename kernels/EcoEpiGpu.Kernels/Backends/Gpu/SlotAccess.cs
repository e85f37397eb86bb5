using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Graph;
using ILGPU;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Emits a <see cref="PhaseKernel"/>'s loads and stores. Left to itself, a compiler works out every slot's address once, before all loops,
/// and an address takes as many registers as a double. So accesses go through copies of the stride that it cannot tell to be equal.
/// </summary>
internal sealed class SlotAccess(ILGenerator il, SlotLayout layout, LocalBuilder trajectory)
{
    private int copies;

    /// <summary>A copy of the stride that seems to differ from every other, and to change with a loop's count.</summary>
    public LocalBuilder NewStride(LocalBuilder? count)
    {
        var stride = il.DeclareLocal(typeof(int));
        il.Emit(OpCodes.Ldarg_3);
        il.Emit(OpCodes.Ldc_I4, ++copies);
        if (count is not null)
        {
            il.Emit(OpCodes.Ldloc, count);
            il.Emit(OpCodes.Add);
        }
        il.Emit(OpCodes.Call, typeof(Memory).GetMethod(nameof(Memory.Opaque))!);
        il.Emit(OpCodes.Stloc, stride);
        return stride;
    }

    /// <summary>Pushes the slot's value.</summary>
    public void Load(Expr slot, LocalBuilder? stride)
    {
        PushPlace(slot, stride);
        Call(nameof(Memory.Load));
    }

    public void Store(Expr slot, LocalBuilder stride, Action pushValue)
    {
        PushPlace(slot, stride);
        pushValue();
        Call(nameof(Memory.Store));
    }

    private void PushPlace(Expr slot, LocalBuilder? stride)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldc_I4, layout.RowOf(slot));
        if (stride is null)
            il.Emit(OpCodes.Ldarg_3);
        else
            il.Emit(OpCodes.Ldloc, stride);
        il.Emit(OpCodes.Ldloc, trajectory);
    }

    private void Call(string method) =>
        il.Emit(OpCodes.Call, typeof(Memory).GetMethod(method)!.MakeGenericMethod(layout.Program.Precision.Type));

    internal static class Memory
    {
        /// <summary>
        /// It changes no index, but says that a byte offset fits 32 bits. Without it LLVM tries to widen each index, which is slow.
        /// </summary>
        public const int IndexMask = (GpuBudget.LargestBuffer / sizeof(float)) - 1;

        public static int Trajectory(Index1D thread, ArrayView<int> unfinished) => unfinished[thread];

        public static void Report(int status, Index1D thread, ArrayView<int> statuses) => statuses[thread] = status;

        // No buffer has 2³⁰ numbers, so this adds 0.
        public static int Opaque(int stride, int noise) => stride + (noise & (stride >> 30));

        public static T Load<T>(ArrayView<T> slots, int row, int stride, int trajectory)
            where T : unmanaged => slots[((row * stride) + trajectory) & IndexMask];

        public static void Store<T>(ArrayView<T> slots, int row, int stride, int trajectory, T value)
            where T : unmanaged => slots[((row * stride) + trajectory) & IndexMask] = value;
    }
}
