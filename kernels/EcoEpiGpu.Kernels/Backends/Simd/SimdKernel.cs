using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>A program compiled for the processor's vectors. Threads share it, and each phase is compiled when first needed.</summary>
internal sealed class SimdKernel
{
    /// <summary>
    /// A hot phase of up to this many operations waits on its own results, and gains from four vectors at once. A larger one
    /// has work enough with two, and more would only push its values out of the registers.
    /// </summary>
    private const int SmallPhase = 450;

    /// <summary>Beyond this many, a second vector gains too little to be worth compiling.</summary>
    private const int LargePhase = 2500;

    private readonly Lazy<SimdPhase>[] round;
    private readonly ConcurrentDictionary<Lazy<SimdPhase>, bool> begun = [];

    public SimdKernel(KernelProgram program, SimdWidth width)
        : this(program, width, BestVectors(program))
    {
    }

    private SimdKernel(KernelProgram program, SimdWidth width, int vectors)
    {
        (Program, Width, Vectors) = (program, width, vectors);
        Narrow = vectors == 1 ? this : new SimdKernel(program, width, 1);
        var compiled = program.Round.Distinct()
            .ToDictionary(phase => phase, phase => new Lazy<SimdPhase>(() => new SimdPhase(phase, this)));
        round = [.. program.Round.Select(phase => compiled[phase])];
    }

    public KernelProgram Program { get; }

    public SimdWidth Width { get; }

    /// <summary>How many vectors a block holds side by side.</summary>
    public int Vectors { get; }

    /// <summary>The same program for a block of one vector.</summary>
    public SimdKernel Narrow { get; }

    public int LanesPerVector => Width.Bytes / Program.Precision.Bytes;

    /// <summary>The code of a phase of the round. A thread that would wait for another to compile it compiles the others.</summary>
    public SimdPhase CodeOf(int phase)
    {
        var wanted = round[phase];
        if (wanted.IsValueCreated || begun.TryAdd(wanted, true))
            return wanted.Value;
        foreach (var other in round)
        {
            if (!wanted.IsValueCreated && begun.TryAdd(other, true))
                _ = other.Value;
        }
        return wanted.Value;
    }

    private static int BestVectors(KernelProgram program)
    {
        int operations = Traversal.InOrder(program.Round.Where(phase => phase.IsHot).SelectMany(phase => phase.Assignments)
            .Select(a => a.Value)).Count;
        return operations > LargePhase || program.HasStragglers ? 1 : operations <= SmallPhase && SimdWidth.Registers > 16 ? 4 : 2;
    }
}
