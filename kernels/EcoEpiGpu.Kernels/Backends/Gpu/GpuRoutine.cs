using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Emits a <see cref="Routine"/> inside a <see cref="PhaseKernel"/>. <see cref="SlotLayout"/> places its work space.</summary>
internal sealed class GpuRoutine(ILGenerator il, SlotLayout layout, LocalBuilder trajectory, LocalBuilder stride)
{
    public void Write(Routine routine)
    {
        if (routine is not HistoryRoutine(var ring, var firstSlot, bool revises))
        {
            Write((MatrixRoutine)routine);
            return;
        }

        Call(
            revises ? nameof(Steps.Revise) : nameof(Steps.Read),
            layout.RowOf(firstSlot), layout.FirstWorkRow, routine.WorkSpace,
            ring.States, ring.Components, ring.Lags, ring.Stages, ring.Capacity);
    }

    private void Write(MatrixRoutine routine)
    {
        int n = routine.Size, work = layout.FirstWorkRow;
        if (routine is MatrixRoutine.Square square)
        {
            var loaded = il.DefineLabel();
            Call(nameof(Steps.IsPositive), layout.RowOf(square.Shift));
            il.Emit(OpCodes.Brfalse, loaded);
            Load(routine);
            il.MarkLabel(loaded);
            Call(nameof(Steps.Square), work, n, layout.RowOf(square.Factor), layout.RowOf(square.Shift), layout.RowOf(square.Norm));
            return;
        }
        Expr[] vector = ((MatrixRoutine.Solve)routine).Vector;
        Load(routine);
        foreach (var (i, slot) in vector.Index())
            Call(nameof(Steps.Copy), layout.RowOf(slot), work + (n * n) + i);
        Call(nameof(Steps.Solve), work, n);
        foreach (var (i, slot) in vector.Index())
            Call(nameof(Steps.Copy), work + (n * n) + i, layout.RowOf(slot));
    }

    private void Load(MatrixRoutine routine)
    {
        Call(nameof(Steps.Clear), layout.FirstWorkRow, routine.Size * routine.Size);
        foreach (var (slot, place) in routine.Entries)
            Call(nameof(Steps.Copy), layout.RowOf(slot), layout.FirstWorkRow + place);
    }

    private void Call(string step, params int[] numbers)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldloc, stride);
        il.Emit(OpCodes.Ldloc, trajectory);
        Array.ForEach(numbers, number => il.Emit(OpCodes.Ldc_I4, number));
        il.Emit(OpCodes.Call, typeof(Steps).GetMethod(step)!);
    }

    /// <summary>What the kernel calls. After the trajectory's column come rows and sizes.</summary>
    internal static class Steps
    {
        public static bool IsPositive(ArrayView<double> slots, int stride, int column, int row) => slots[(row * stride) + column] > 0;

        public static void Copy(ArrayView<double> slots, int stride, int column, int from, int to) =>
            slots[(to * stride) + column] = slots[(from * stride) + column];

        public static void Clear(ArrayView<double> slots, int stride, int column, int first, int count) =>
            DenseAlgebra.Clear(new WorkSpace(slots, stride, column), first, count);

        public static void Read(
            ArrayView<double> slots, int stride, int column, int first, int work, int size,
            int states, int components, int lags, int stages, int steps) =>
            new HistoryRing(states, components, lags, stages, steps)
                .Read(new WorkSpace(slots, stride, (first * stride) + column), new WorkSpace(slots, 1, (work * stride) + (column * size)));

        public static void Revise(
            ArrayView<double> slots, int stride, int column, int first, int work, int size,
            int states, int components, int lags, int stages, int steps) =>
            new HistoryRevision(new HistoryRing(states, components, lags, stages, steps))
                .Run(new WorkSpace(slots, stride, (first * stride) + column), new WorkSpace(slots, 1, (work * stride) + (column * size)));

        public static void Solve(ArrayView<double> slots, int stride, int column, int first, int n) =>
            DenseAlgebra.Solve(new WorkSpace(slots, stride, (first * stride) + column), n);

        public static void Square(ArrayView<double> slots, int stride, int column, int first, int n, int factor, int shift, int norm) =>
            slots[(norm * stride) + column] = DenseAlgebra.Square(
                new WorkSpace(slots, stride, (first * stride) + column), n, slots[(factor * stride) + column],
                slots[(shift * stride) + column]);
    }

    internal readonly struct WorkSpace(ArrayView<double> slots, int stride, int origin) : IWorkSpace, IRecords<WorkSpace>
    {
        public WorkSpace From(int at) => new(slots, stride, (at * stride) + origin);

        public double Get(int at) => slots[(at * stride) + origin];

        public void Set(int at, double value) => slots[(at * stride) + origin] = value;

        public void Evaluate<TValues>(int apart, int count, double s, TValues values)
            where TValues : struct, INumbers
        {
            for (int i = 0; i < count; i++)
            {
                double high = Intrinsics.MultiplyAdd(Get(i + (4 * apart)), s, Get(i + (3 * apart)));
                high = Intrinsics.MultiplyAdd(high, s, Get(i + (2 * apart)));
                high = Intrinsics.MultiplyAdd(high, s, Get(i + apart));
                values.Set(i, Intrinsics.MultiplyAdd(high, s, Get(i)));
            }
        }

        public void AddMultiple(int target, double factor, int source, int count)
        {
            for (int k = 0; k < count; k++)
                Set(target + k, Get(target + k) + (factor * Get(source + k)));
        }

        public void Copy(int source, int target, int count)
        {
            for (int k = 0; k < count; k++)
                Set(target + k, Get(source + k));
        }

        public double SquareRow(int target, int source, int row, int n, double factor)
        {
            double sum = 0;
            for (int c = 0; c < n; c++)
            {
                double entry = 0;
                for (int k = 0; k < n; k++)
                    entry = Intrinsics.MultiplyAdd(Get(source + (row * n) + k), Get(source + (k * n) + c), entry);
                entry *= factor;
                entry = Math.Abs(entry) < DenseAlgebra.Negligible ? 0 : entry;
                Set(target + (row * n) + c, entry);
                sum += Math.Abs(entry);
            }
            return sum;
        }
    }
}
