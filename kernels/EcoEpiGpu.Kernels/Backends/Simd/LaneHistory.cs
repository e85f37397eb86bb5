using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>Runs a <see cref="HistoryRoutine"/>. Each lane takes its own steps, and so reads its own records.</summary>
internal sealed unsafe class LaneHistory(HistoryRoutine routine, Slots slots, int lanes) : ILaneRoutine
{
    private readonly HistoryRing ring = routine.Ring;
    private readonly int first = slots[routine.FirstSlot] * lanes;
    private readonly bool revises = routine.Revises;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(double* own, double* space)
    {
        // A copy stays in registers.
        var shape = ring;
        if (revises)
            new HistoryRevision(shape).Run(new Strided(own + first, lanes), new Adjacent(space));
        else
            shape.Read(new Strided(own + first, lanes), new Adjacent(space));
    }

    private readonly struct Strided(double* numbers, nint stride) : INumbers
    {
        public double Get(int at) => numbers[(nint)at * stride];

        public void Set(int at, double value) => numbers[(nint)at * stride] = value;
    }

    private readonly struct Adjacent(double* numbers) : IRecords
    {
        public double Get(int at) => numbers[at];

        public void Set(int at, double value) => numbers[at] = value;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Evaluate<TSlots>(int at, int count, double s, TSlots slots, int first)
            where TSlots : struct, INumbers
        {
            // Two at a time, since each has its tangent. A last one alone reads its neighbour's numbers in vain.
            var share = Vector128.Create(s);
            double* c = numbers + at;
            for (nint i = 0, n = count; i < n; i += 2, c += 2)
            {
                var high = Vector128.FusedMultiplyAdd(Vector128.Load(c + (4 * n)), share, Vector128.Load(c + (3 * n)));
                high = Vector128.FusedMultiplyAdd(high, share, Vector128.Load(c + (2 * n)));
                high = Vector128.FusedMultiplyAdd(high, share, Vector128.Load(c + n));
                var values = Vector128.FusedMultiplyAdd(high, share, Vector128.Load(c));
                slots.Set(first + (int)i, values[0]);
                if (i + 1 < n)
                    slots.Set(first + (int)i + 1, values[1]);
            }
        }
    }
}
