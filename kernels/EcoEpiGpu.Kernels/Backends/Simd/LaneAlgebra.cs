using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// Runs a <see cref="MatrixRoutine"/> for one lane at a time. Few lanes need it at once, so the vectors run along its rows.
/// </summary>
internal sealed unsafe class LaneAlgebra(MatrixRoutine routine, Slots slots, int lanes) : ILaneRoutine
{
    private readonly (int Slot, int Place)[] entries = [.. routine.Entries.Select(entry => (slots[entry.Slot], entry.Place))];

    public void Run(double* own, double* space)
    {
        int n = routine.Size;
        var work = new WorkSpace(space);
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
        private static int Width => Vector512<double>.Count;

        public double Get(int at) => numbers[at];

        public void Set(int at, double value) => numbers[at] = value;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void AddMultiple(int target, double factor, int source, int count)
        {
            double* to = numbers + target, from = numbers + source;
            for (int k = 0; k < count; k++)
                to[k] += factor * from[k];
        }

        public void Copy(int source, int target, int count) =>
            new Span<double>(numbers + source, count).CopyTo(new Span<double>(numbers + target, count));

        // In strips of four vectors, whose sums stay in registers. The last strip overlaps the one before.
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public double SquareRow(int target, int source, int row, int n, double factor)
        {
            double* to = numbers + target + (row * n), left = numbers + source + (row * n);
            for (int first = 0; first < n; first += 4 * Width)
            {
                int a = Math.Min(first, n - Width), b = Math.Min(first + Width, n - Width);
                int c = Math.Min(first + (2 * Width), n - Width), d = Math.Min(first + (3 * Width), n - Width);
                Vector512<double> sumA = default, sumB = default, sumC = default, sumD = default;
                for (int k = 0; k < n; k++)
                {
                    double* right = numbers + source + (k * n);
                    var entry = Vector512.Create(left[k]);
                    sumA = Vector512.FusedMultiplyAdd(entry, Vector512.Load(right + a), sumA);
                    sumB = Vector512.FusedMultiplyAdd(entry, Vector512.Load(right + b), sumB);
                    sumC = Vector512.FusedMultiplyAdd(entry, Vector512.Load(right + c), sumC);
                    sumD = Vector512.FusedMultiplyAdd(entry, Vector512.Load(right + d), sumD);
                }
                Flushed(factor * sumA).Store(to + a);
                Flushed(factor * sumB).Store(to + b);
                Flushed(factor * sumC).Store(to + c);
                Flushed(factor * sumD).Store(to + d);
            }
            double sum = 0;
            for (int column = 0; column < n; column++)
                sum += Math.Abs(to[column]);
            return sum;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector512<double> Flushed(Vector512<double> x) =>
            Vector512.AndNot(x, Vector512.LessThan(Vector512.Abs(x), Vector512.Create(DenseAlgebra.Negligible)));
    }
}
