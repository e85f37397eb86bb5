using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>One thread's lanes, a trajectory in each. Memory is a row of lanes for each slot, and stays in the nearest cache.</summary>
internal sealed unsafe class LaneBlock : IDisposable
{
    private const int CacheLine = 64;

    private readonly SimdKernel kernel;
    private readonly KernelProgram program;
    private readonly bool isDouble;
    private readonly Dictionary<Phase, ILaneRoutine> routines = [];
    private readonly int slots, bytes;
    private byte* memory;
    private double* spaces;
    private int rows;

    public LaneBlock(SimdKernel kernel)
    {
        this.kernel = kernel;
        program = kernel.Program;
        (isDouble, bytes, slots) = (program.Precision.IsDouble, program.Precision.Bytes, program.Slots.Count);
        Lanes = kernel.Vectors * kernel.LanesPerVector;
        spaces = (double*)NativeMemory.AllocZeroed((nuint)Lanes * (nuint)program.WorkSpace, sizeof(double));
        Reserve(slots);
        NativeMemory.Clear(memory, (nuint)(rows * Lanes * bytes));
        IdleAll();
    }

    public int Lanes { get; }

    public double this[int slot, int lane]
    {
        get => isDouble ? ((double*)memory)[(slot * Lanes) + lane] : ((float*)memory)[(slot * Lanes) + lane];
        set
        {
            if (isDouble)
                ((double*)memory)[(slot * Lanes) + lane] = value;
            else
                ((float*)memory)[(slot * Lanes) + lane] = (float)value;
        }
    }

    /// <summary>As <see cref="SimdRunner.RunUntil"/>. Snapshots, if there are any, replace all that the inputs have set.</summary>
    public int Run(
        int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, double[][]? snapshots, Func<int, bool>? stops,
        CancellationToken cancellation) => isDouble
        ? Run<double>(count, write, read, snapshots, stops, cancellation)
        : Run<float>(count, write, read, snapshots, stops, cancellation);

    /// <inheritdoc cref="SimdRunner.Advance"/>
    public double[][] Advance(double[][] inputs, int rounds, out long laneRounds)
    {
        List<double[]> found = [];
        laneRounds = 0;
        foreach (double[][] some in inputs.Chunk(Lanes))
        {
            NativeMemory.Clear(memory, (nuint)(slots * Lanes * bytes));
            for (int lane = 0; lane < Lanes; lane++)
            {
                // Spare lanes repeat the first.
                foreach (var (slot, value) in program.Inputs.Zip(some[lane < some.Length ? lane : 0]))
                    this[slot, lane] = value;
            }
            for (int made = 0; made < rounds && !Enumerable.Range(0, Lanes).All(IsFinished); made++, laneRounds += Lanes)
                RunRound();
            found.AddRange(some.Select((_, lane) => Snapshot(lane)[..slots]));
        }
        return [.. found];
    }

    public void Restore(int lane, double[] snapshot)
    {
        for (int slot = 0; slot < slots; slot++)
            this[slot, lane] = snapshot[slot];
        snapshot.AsSpan(slots).CopyTo(SpaceOf(lane));
    }

    public double[] Snapshot(int lane) => [.. Enumerable.Range(0, slots).Select(slot => this[slot, lane]), .. SpaceOf(lane)];

    public void RunRound()
    {
        for (int p = 0; p < program.Round.Length; p++)
        {
            if (Any(program.Round[p].Serves, 0, Lanes))
                RunPhase(program.Round[p], kernel.CodeOf(p));
        }
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(memory);
        NativeMemory.Free(spaces);
        memory = null;
        spaces = null;
    }

    // After every round, each lane that has finished takes the next trajectory.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Run<T>(
        int count, Action<int, Span<double>> write, Action<int, ReadOnlySpan<double>> read, double[][]? snapshots, Func<int, bool>? stops,
        CancellationToken cancellation)
        where T : unmanaged, IFloatingPoint<T>
    {
        double[] inputs = new double[program.Inputs.Length], outputs = new double[program.Outputs.Length];
        var held = new int[Lanes];
        IdleAll();
        for (int next = 0, done = 0; done < count; RunRound())
        {
            cancellation.ThrowIfCancellationRequested();
            int idle = 0;
            for (int lane = 0; lane < Lanes; lane++)
            {
                if (IsFinished(lane))
                {
                    Unload((T*)memory + lane, outputs);
                    read(held[lane], outputs);
                    done++;
                }
                idle += IsIdle(lane) ? 1 : 0;
            }

            if (idle > 0 && stops?.Invoke(count - next) == true)
                count = next;

            // Lanes often finish together, and are then cleared at once.
            if (idle == Lanes)
                NativeMemory.Clear(memory + (Lanes * bytes), (nuint)((slots - 1) * Lanes * bytes));
            for (int lane = 0; idle > 0 && lane < Lanes && next < count; lane++)
            {
                if (!IsIdle(lane))
                    continue;
                write(held[lane] = next++, inputs);
                Load((T*)memory + lane, inputs, idle == Lanes ? 1 : slots);
                if (snapshots is not null)
                    Restore(lane, snapshots[held[lane]]);
            }
        }
        return count;
    }

    private Span<double> SpaceOf(int lane) => new(spaces + ((long)lane * program.WorkSpace), program.WorkSpace);

    private bool IsIdle(int lane) => this[0, lane] == (double)Status.Idle;

    private bool IsFinished(int lane) => this[0, lane] > (double)Status.Idle;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load<T>(T* lane, double[] inputs, int slotsToClear)
        where T : unmanaged, IFloatingPoint<T>
    {
        var (places, lanes) = (program.Inputs, Lanes);
        for (int slot = 0; slot < slotsToClear; slot++)
            lane[slot * lanes] = T.Zero;
        for (int k = 0; k < inputs.Length; k++)
            lane[places[k] * lanes] = T.CreateTruncating(inputs[k]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Unload<T>(T* lane, double[] outputs)
        where T : unmanaged, IFloatingPoint<T>
    {
        var (places, lanes) = (program.Outputs, Lanes);
        for (int k = 0; k < outputs.Length; k++)
            outputs[k] = double.CreateTruncating(lane[places[k] * lanes]);
        *lane = T.CreateTruncating((int)Status.Idle);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunPhase(Phase phase, SimdPhase code)
    {
        Reserve(code.Rows);
        int span = code.Vectors * kernel.LanesPerVector;
        var routine = phase.Routine is null ? null : RoutineOf(phase);
        for (int allowed = phase.Repeats, left; allowed > 0; allowed = left)
        {
            left = 0;
            for (int first = 0; first < Lanes; first += span)
            {
                if (!Any(phase.Serves, first, span))
                    continue;
                for (int lane = first; routine is not null && lane < first + span; lane++)
                {
                    if (this[0, lane] == (double)phase.Serves)
                        routine.Run((double*)memory + lane, spaces + ((long)lane * program.WorkSpace));
                }

                if (allowed == phase.Repeats || routine is not null)
                    Call(code.Prologue, (nint)memory + (first * bytes), 1);
                left = Call(code.Body, (nint)memory + (first * bytes), allowed);
            }
        }
    }

    private ILaneRoutine RoutineOf(Phase phase) => routines.TryGetValue(phase, out var known) ? known
        : routines[phase] = phase.Routine is HistoryRoutine history ? new LaneHistory(history, program.Slots, Lanes)
        : new LaneAlgebra((MatrixRoutine)phase.Routine!, program.Slots, Lanes);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Call(VectorMethod[] methods, nint address, int repeats)
    {
        int left = 0;
        foreach (var method in methods)
            left = method(address, repeats);
        return left;
    }

    private void IdleAll()
    {
        for (int lane = 0; lane < Lanes; lane++)
            this[0, lane] = (double)Status.Idle;
    }

    private void Reserve(int needed)
    {
        if (needed > rows)
            memory = (byte*)NativeMemory.AlignedRealloc(memory, (nuint)((rows = needed) * Lanes * bytes), CacheLine);
    }

    // It stops at the first such lane, which is nearly always the first of all.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Any(Status status, int first, int count)
    {
        for (int lane = first; lane < first + count; lane++)
        {
            if ((isDouble ? ((double*)memory)[lane] : ((float*)memory)[lane]) == (int)status)
                return true;
        }
        return false;
    }
}
