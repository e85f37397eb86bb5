using System.Numerics;
using System.Runtime.CompilerServices;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>Runs a <see cref="MatrixRoutine"/> for one lane at a time. Few lanes need it at once, so the vectors run along its rows.</summary>
internal sealed unsafe class LaneRoutine(MatrixRoutine routine, Slots slots, int lanes)
{
    private readonly double[] spaces = GC.AllocateArray<double>(lanes * routine.WorkSpace, pinned: true);
    private readonly (int Slot, int Place)[] entries = [.. routine.Entries.Select(entry => (slots[entry.Slot], entry.Place))];

    public void Run(double* memory, int lane)
    {
        int n = routine.Size;
        var work = new WorkSpace((double*)Unsafe.AsPointer(ref spaces[lane * routine.WorkSpace]));
        double* own = memory + lane;
        if (routine is MatrixRoutine.Square square)
        {
            double shift = own[slots[square.Shift] * lanes];
            if (shift > 0)
                Load(work, own);
            own[slots[square.Norm] * lanes] = DenseAlgebra.Square(work, n, own[slots[square.Factor] * lanes], shift);
            return;
        }
        var vector = ((MatrixRoutine.Solve)routine).Vector;
        Load(work, own);
        for (int i = 0; i < n; i++)
            work.Set((n * n) + i, own[slots[vector[i]] * lanes]);
        DenseAlgebra.Solve(work, n);
        for (int i = 0; i < n; i++)
            own[slots[vector[i]] * lanes] = work.Get((n * n) + i);
    }

    private void Load(WorkSpace work, double* own)
    {
        DenseAlgebra.Clear(work, 0, routine.Size * routine.Size);
        foreach (var (slot, place) in entries)
            work.Set(place, own[slot * lanes]);
    }

    private readonly struct WorkSpace(double* numbers) : IWorkSpace
    {
        public double Get(int at) => numbers[at];

        public void Set(int at, double value) => numbers[at] = value;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddMultiple(int target, double factor, int source, int count)
        {
            double* to = numbers + target, from = numbers + source;
            int k = 0;
            for (; k <= count - Vector<double>.Count; k += Vector<double>.Count)
                (Vector.Load(to + k) + (factor * Vector.Load(from + k))).Store(to + k);
            for (; k < count; k++)
                to[k] += factor * from[k];
        }
    }
}
