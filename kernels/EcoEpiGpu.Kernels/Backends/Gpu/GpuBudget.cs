using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// One worker's share of a device's time and memory. A display's watchdog resets a GPU that is busy for 2 s, and the first
/// launch must be as safe as the last, so time is reckoned beforehand from a count of operations on a pessimistic card.
/// </summary>
internal sealed class GpuBudget(int multiprocessors, long freeBytes, int workers, bool hasWatchdog)
{
    /// <summary>Trajectories are laid out and launched in multiples of this, so that a warp's loads are aligned.</summary>
    public const int Warp = 32;

    /// <summary>In bytes. It keeps every index and offset within 32 bits.</summary>
    public const int LargestBuffer = 1 << 30;

    /// <summary>What one launch of every worker may take together.</summary>
    private const double LaunchSeconds = 0.25;

    /// <summary>
    /// Windows' watchdog times queued launches together, so under a watchdog a worker queues no more than one launch's worth. Elsewhere
    /// it queues this many, which still answers a cancellation within 2 s.
    /// </summary>
    private const int QueueDepth = 8;

    /// <summary>A quarter of what a consumer card's multiprocessor does with its two double-precision units at 1 GHz.</summary>
    private const double OperationsPerSecond = 5e8;

    /// <summary>What one thread may do in a launch: 50 ms if every operation waits 50 ns for the one before.</summary>
    private const long MostOperationsPerThread = 1_000_000;

    /// <summary>A division or a square root is a routine of about this many operations.</summary>
    private const int DivisionCost = 16;

    /// <summary>So is a trip to memory.</summary>
    private const int MemoryCost = 4;

    /// <summary>A worker has buffers for two precisions, and half of the memory is left to the display and to spilled registers.</summary>
    private const int SharesPerWorker = 4;

    // Summed over threads.
    private readonly long ofLaunch = (long)(LaunchSeconds * OperationsPerSecond * Math.Max(1, multiprocessors) / workers);

    /// <summary>The operations, summed over threads, that a worker may queue before it waits for them.</summary>
    public long Operations => hasWatchdog ? ofLaunch : QueueDepth * ofLaunch;

    /// <summary>What a phase costs one thread: once for a launch, and again for each repeat.</summary>
    public static (long Launch, long Repeat) CostOf(RegisterPlan plan)
    {
        static long Sum(Instruction[] code) =>
            code.Sum(each => each.Kind != InstructionKind.Compute ? MemoryCost : each.Node.Op is Op.Divide or Op.Sqrt ? DivisionCost : 1L);
        long accesses = plan.Phase.Routine?.Accesses ?? 0;
        return (Sum(plan.Preheader) + (MemoryCost * plan.Carried.Length), Sum(plan.Body) + 1 + (MemoryCost * accesses));
    }

    /// <summary>How many repeats one launch may make.</summary>
    public int Repeats(long costOfRepeat) => (int)Math.Max(1, Math.Min(MostOperationsPerThread, ofLaunch / Warp) / costOfRepeat);

    /// <summary>The same for that many threads. Repeats are cut before threads are, since it is threads that fill a device.</summary>
    public int Repeats((long Launch, long Repeat) cost, int threads) =>
        (int)Math.Clamp(((ofLaunch / threads) - cost.Launch) / cost.Repeat, 1, Repeats(cost.Repeat));

    /// <summary>How many threads one launch may have.</summary>
    public int Threads(long costOfThread) => WholeWarps(ofLaunch / costOfThread);

    /// <summary>How many trajectories a worker may hold on the device.</summary>
    public int Trajectories(long bytesEach) => WholeWarps(Math.Min(LargestBuffer, freeBytes / (SharesPerWorker * workers)) / bytesEach);

    private static int WholeWarps(long count) => (int)Math.Clamp(count / Warp, 1, LargestBuffer / Warp) * Warp;
}
