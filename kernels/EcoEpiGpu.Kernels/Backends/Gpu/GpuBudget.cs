using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// One worker's share of a device's time and memory. A display's watchdog resets a GPU that is busy for 2 s, so a batch's first launch is
/// reckoned from a count of operations on a pessimistic card. Each later one is sized by the time that the last took.
/// </summary>
internal sealed class GpuBudget(int multiprocessors, long freeBytes, int workers, bool hasWatchdog)
{
    /// <summary>Trajectories are laid out and launched in multiples of this, so that a warp's loads are aligned.</summary>
    public const int Warp = 32;

    /// <summary>In bytes. It keeps every index and offset within 32 bits.</summary>
    public const int LargestBuffer = 1 << 30;

    /// <summary>
    /// What a launch should take, with its wait behind those of other workers. Its own cost is then lost in it, and a cancellation is
    /// answered at once.
    /// </summary>
    public const double LaunchSeconds = 0.1;

    /// <summary>A thread that finishes idles until its launch ends, so launches are shortened until only this share do.</summary>
    private const double MostFinishing = 0.1;

    /// <summary>They are not cut below this, where the tens of microseconds that each costs would begin to show.</summary>
    private const double ShortestSeconds = 0.002;

    /// <summary>The next rounds may be dearer than the last, and must still be far from a watchdog's limit.</summary>
    private const double MostGrowth = 4;

    /// <summary>It only keeps the count within 32 bits.</summary>
    private const int MostRounds = 1 << 24;

    /// <summary>What the first launches of all workers may take together, under a watchdog.</summary>
    private const double GuardedSeconds = 0.25;

    /// <summary>A quarter of what a consumer card's multiprocessor does with its two double-precision units at 1 GHz.</summary>
    private const double OperationsPerSecond = 5e8;

    /// <summary>50 ms if every operation waits 50 ns for the one before.</summary>
    private const long MostOperationsPerThread = 1_000_000;

    /// <summary>A division or a square root is a routine of about this many operations.</summary>
    private const int DivisionCost = 16;

    /// <summary>So is a trip to memory.</summary>
    private const int MemoryCost = 4;

    // Summed over threads.
    private readonly long ofLaunch =
        hasWatchdog ? (long)(GuardedSeconds * OperationsPerSecond * Math.Max(1, multiprocessors) / workers) : long.MaxValue;

    public bool HasWatchdog => hasWatchdog;

    /// <summary>What one thread may do in a launch that has not been timed.</summary>
    public long OperationsPerThread => Math.Min(MostOperationsPerThread, ofLaunch / Warp);

    /// <summary>The workers have one each, and the last serves to check new kernels.</summary>
    public int Streams => workers + 1;

    /// <summary>The memory of one stream. Half of all is left to the display and to spilled registers.</summary>
    public long Bytes => Math.Min(LargestBuffer, freeBytes / 2 / Streams);

    public static ProgramPart CostOf(RegisterPlan plan)
    {
        static long Sum(Instruction[] code) =>
            code.Sum(each => each.Kind != InstructionKind.Compute ? MemoryCost : each.Node.Op is Op.Divide or Op.Sqrt ? DivisionCost : 1L);
        long accesses = plan.Phase.Routine?.Accesses ?? 0;
        return new(
            Sum(plan.Preheader) + (MemoryCost * plan.Carried.Length), Sum(plan.Body) + 1 + (MemoryCost * accesses), plan.Phase.Repeats);
    }

    /// <summary>The rounds for the next launch, from the last one's, its time, and the share of its threads that finished.</summary>
    public static int NextRounds(int rounds, double seconds, double finished)
    {
        double keepsWarpsFull = Math.Max(MostFinishing / finished, ShortestSeconds / seconds);
        return (int)Math.Clamp(Math.Round(rounds * Math.Min(Math.Min(LaunchSeconds / seconds, keepsWarpsFull), MostGrowth)), 1, MostRounds);
    }

    /// <summary>For a launch that has not been timed. Repeats are cut before threads are, since it is threads that fill a device.</summary>
    public int Repeats(ProgramPart part, int threads) =>
        (int)Math.Max(1, (Math.Min(OperationsPerThread, ofLaunch / threads) - part.Launch) / part.Repeat);

    /// <summary>How many threads such a launch may have.</summary>
    public int Threads(long costOfThread) => WholeWarps(ofLaunch / costOfThread);

    /// <summary>How many trajectories a worker may hold on the device.</summary>
    public int Trajectories(long bytesEach) => WholeWarps(Bytes / bytesEach);

    private static int WholeWarps(long count) => (int)Math.Clamp(count / Warp, 1, LargestBuffer / Warp) * Warp;
}
