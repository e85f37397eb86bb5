using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>One thread's lanes, a trajectory in each. Memory is a row of lanes for each slot, and stays in the nearest cache.</summary>
internal sealed unsafe class LaneBlock : IKernelRunner
{
    private const int CacheLine = 64;

    private readonly SimdKernel kernel;
    private readonly KernelProgram program;
    private readonly bool isDouble;
    private readonly Dictionary<Phase, LaneRoutine> routines = [];
    private void* memory;
    private int rows;

    public LaneBlock(SimdKernel kernel)
    {
        this.kernel = kernel;
        program = kernel.Program;
        isDouble = program.Precision.IsDouble;
        Lanes = kernel.Vectors * kernel.LanesPerVector;
        Reserve(program.Slots.Count);
        NativeMemory.Clear(memory, (nuint)(rows * Lanes * program.Precision.Bytes));
        IdleAll();
    }

    private int Lanes { get; }

    private double this[int slot, int lane]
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

    /// <summary>After every round, each lane that has finished takes the next trajectory.</summary>
    public void Run(ReadOnlyMemory<double> inputs, Memory<double> outputs, CancellationToken cancellation)
    {
        int inputWidth = program.Inputs.Length, outputWidth = program.Outputs.Length, count = inputs.Length / inputWidth;
        ReadOnlySpan<double> source = inputs.Span;
        Span<double> target = outputs.Span;
        var held = new int[Lanes];
        IdleAll();
        for (int next = 0, done = 0; done < count; RunRound())
        {
            cancellation.ThrowIfCancellationRequested();
            for (int lane = 0; lane < Lanes; lane++)
            {
                if (IsFinished(lane))
                {
                    Unload(lane, target.Slice(held[lane] * outputWidth, outputWidth));
                    done++;
                }
                if (next < count && IsIdle(lane))
                    Load(lane, source.Slice((held[lane] = next++) * inputWidth, inputWidth));
            }
        }
    }

    public void Dispose()
    {
        NativeMemory.AlignedFree(memory);
        memory = null;
    }

    private bool IsIdle(int lane) => this[0, lane] == (double)Status.Idle;

    private bool IsFinished(int lane) => this[0, lane] > (double)Status.Idle;

    private void Load(int lane, ReadOnlySpan<double> inputs)
    {
        for (int slot = 0, slots = program.Slots.Count; slot < slots; slot++)
            this[slot, lane] = 0;
        for (int k = 0; k < inputs.Length; k++)
            this[program.Inputs[k], lane] = inputs[k];
    }

    private void Unload(int lane, Span<double> outputs)
    {
        for (int k = 0; k < outputs.Length; k++)
            outputs[k] = this[program.Outputs[k], lane];
        this[0, lane] = (double)Status.Idle;
    }

    private void RunRound()
    {
        for (int p = 0; p < program.Round.Length; p++)
        {
            if (Any(program.Round[p].Serves, 0, Lanes))
                RunPhase(program.Round[p], kernel.CodeOf(p));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunPhase(Phase phase, SimdPhase code)
    {
        Reserve(code.Rows);
        int span = code.Vectors * kernel.LanesPerVector, bytes = program.Precision.Bytes;
        for (int allowed = phase.Repeats, left; allowed > 0; allowed = left)
        {
            left = 0;
            for (int first = 0; first < Lanes; first += span)
            {
                if (!Any(phase.Serves, first, span))
                    continue;
                if (phase.Routine is not null)
                    RunRoutine(phase, first, span);
                if (allowed == phase.Repeats || phase.Routine is not null)
                    Call(code.Prologue, (nint)memory + (first * bytes), 1);
                left = Call(code.Body, (nint)memory + (first * bytes), allowed);
            }
        }
    }

    private void RunRoutine(Phase phase, int first, int count)
    {
        if (!routines.TryGetValue(phase, out var routine))
            routines[phase] = routine = new LaneRoutine(phase.Routine!, program.Slots, Lanes);
        for (int lane = first; lane < first + count; lane++)
        {
            if (this[0, lane] == (double)phase.Serves)
                routine.Run((double*)memory, lane);
        }
    }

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
            memory = NativeMemory.AlignedRealloc(memory, (nuint)((rows = needed) * Lanes * program.Precision.Bytes), CacheLine);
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
