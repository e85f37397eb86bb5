using System.Runtime.CompilerServices;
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
        if (revises)
            ring.Revise(new Strided(own + first, lanes), new Adjacent(space));
        else
            ring.Read(new Strided(own + first, lanes), new Adjacent(space));
    }

    private readonly struct Strided(double* numbers, int stride) : INumbers
    {
        public double Get(int at) => numbers[at * stride];

        public void Set(int at, double value) => numbers[at * stride] = value;
    }

    private readonly struct Adjacent(double* numbers) : INumbers
    {
        public double Get(int at) => numbers[at];

        public void Set(int at, double value) => numbers[at] = value;
    }
}
