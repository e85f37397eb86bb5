using System.Collections.Concurrent;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// Runs a <see cref="HistoryRoutine"/>. Each lane takes its own steps, and so the vectors run along its own records. The loops are compiled
/// for the ring's shape, which makes every place in them a constant.
/// </summary>
internal sealed unsafe class LaneHistory(HistoryRoutine routine, Slots slots, int lanes) : ILaneRoutine
{
    private static readonly ConcurrentDictionary<(HistoryRing, bool, int), Action<nint, nint>> Compiled = [];

    private readonly Action<nint, nint> run = Compiled.GetOrAdd((routine.Ring, routine.Revises, lanes), Compile);
    private readonly int first = slots[routine.FirstSlot] * lanes;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(double* own, double* space) => run((nint)(own + first), (nint)space);

    private static Action<nint, nint> Compile((HistoryRing Ring, bool Revises, int Lanes) shape)
    {
        var (ring, name) = (shape.Ring, shape.Revises ? nameof(Revise) : nameof(Read));
        var method = new DynamicMethod(name, null, [typeof(object), typeof(nint), typeof(nint)], typeof(LaneHistory), skipVisibility: true);
        var il = method.GetILGenerator();
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldarg_2);
        Array.ForEach([shape.Lanes, ring.States, ring.Components, ring.Lags, ring.Stages, ring.Capacity], n => il.Emit(OpCodes.Ldc_I4, n));
        il.Emit(OpCodes.Call, typeof(LaneHistory).GetMethod(name, BindingFlags.Static | BindingFlags.NonPublic)!);
        il.Emit(OpCodes.Ret);
        return method.CreateDelegate<Action<nint, nint>>(null);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Read(double* own, double* space, int lanes, int states, int components, int lags, int stages, int steps) =>
        new HistoryRing(states, components, lags, stages, steps).Read(new Strided(own, lanes), new Adjacent(space));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Revise(double* own, double* space, int lanes, int states, int components, int lags, int stages, int steps) =>
        new HistoryRevision(new HistoryRing(states, components, lags, stages, steps)).Run(new Strided(own, lanes), new Adjacent(space));

    private readonly struct Strided(double* numbers, nint stride) : IView<Strided>
    {
        public double Get(int at) => numbers[(nint)at * stride];

        public void Set(int at, double value) => numbers[(nint)at * stride] = value;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Strided From(int at) => new(numbers + ((nint)at * stride), stride);
    }

    private readonly struct Adjacent(double* numbers) : IRecords<Adjacent>
    {
        public double Get(int at) => numbers[at];

        public void Set(int at, double value) => numbers[at] = value;

        public Adjacent From(int at) => new(numbers + (uint)at);

        // The last vector reads on into the next numbers, and leaves them unused.
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Evaluate<TValues>(int apart, int count, double s, TValues values)
            where TValues : struct, INumbers
        {
            int whole = (count - 1) & ~3;
            for (int i = 0; i < whole; i += 4)
                EvaluateFour(i, apart, 4, s, values);
            EvaluateFour(whole, apart, count - whole, s, values);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void EvaluateFour<TValues>(int first, int apart, int count, double s, TValues values)
            where TValues : struct, INumbers
        {
            var share = Vector256.Create(s);
            double* c = numbers + first;
            var high = Vector256.FusedMultiplyAdd(Vector256.Load(c + (4 * apart)), share, Vector256.Load(c + (3 * apart)));
            high = Vector256.FusedMultiplyAdd(high, share, Vector256.Load(c + (2 * apart)));
            high = Vector256.FusedMultiplyAdd(high, share, Vector256.Load(c + apart));
            var four = Vector256.FusedMultiplyAdd(high, share, Vector256.Load(c));
            values.Set(first, four[0]);
            if (count > 1)
                values.Set(first + 1, four[1]);
            if (count > 2)
                values.Set(first + 2, four[2]);
            if (count > 3)
                values.Set(first + 3, four[3]);
        }
    }
}
