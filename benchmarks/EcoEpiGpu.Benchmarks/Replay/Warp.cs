using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Benchmarks.Replay;

/// <summary>
/// Runs a warp's threads on the processor's lanes, with a count added to every phase. A warp spends as long in a phase as its busiest
/// thread.
/// </summary>
internal sealed class Warp : IDisposable
{
    private readonly ProgramPart[] costs;
    private readonly int[] counts;
    private readonly LaneBlock[] blocks;

    public Warp(KernelProgram program)
    {
        costs = Array.ConvertAll(program.Round, phase => GpuBudget.CostOf(RegisterPlan.Of(phase, program.Precision, Ptx.UsualRegisters)));
        var slots = program.Slots.Add("repeats made", costs.Length);
        counts = Array.ConvertAll(slots, slot => program.Slots[slot]);
        Phase[] counted = [.. program.Round.Zip(slots, (phase, count) =>
        {
            var copy = new Phase(phase.Serves, phase.Repeats) { IsHot = phase.IsHot, Routine = phase.Routine, [count] = count + 1 };
            copy.Set([.. phase.Assignments.Select(one => one.Slot)], [.. phase.Assignments.Select(one => one.Value)]);
            return copy;
        })];
        var kernel = new SimdKernel(new KernelProgram(program.Slots, counted, [], [], program.Precision), SimdWidth.Best);
        blocks = [.. Enumerable.Range(0, GpuBudget.Warp / (kernel.Vectors * kernel.LanesPerVector)).Select(_ => new LaneBlock(kernel))];
    }

    /// <summary>The operations of a round in which every phase makes all its repeats.</summary>
    public long FullRound => costs.Sum(cost => cost.Launch + (cost.Repeats * cost.Repeat));

    private int Lanes => blocks[0].Lanes;

    public static bool IsUnfinished(double status) => status < (double)Status.Idle;

    /// <summary>Takes some snapshots through that many rounds. Gives the warp's operations, and the sum of its threads'.</summary>
    public (long Issued, long Useful) Run(Span<double[]> snapshots, int rounds)
    {
        int threads = snapshots.Length;
        for (int k = 0; k < GpuBudget.Warp; k++)
        {
            blocks[k / Lanes].Restore(k % Lanes, snapshots[k % threads]);
            if (k >= threads)
                Exchange(0, k, (double)Status.Idle);
        }
        long issued = 0, useful = 0;
        for (int made = 0; made < rounds && Enumerable.Range(0, threads).Any(k => IsUnfinished(blocks[k / Lanes][0, k % Lanes])); made++)
        {
            Array.ForEach(blocks, block => block.RunRound());
            foreach (var (count, cost) in counts.Zip(costs))
            {
                long most = 0;
                for (int k = 0; k < threads; k++)
                {
                    long repeats = (long)Exchange(count, k, 0), own = repeats == 0 ? 0 : cost.Launch + (repeats * cost.Repeat);
                    (most, useful) = (Math.Max(most, own), useful + own);
                }
                issued += most;
            }
        }
        for (int k = 0; k < threads; k++)
            snapshots[k] = blocks[k / Lanes].Snapshot(k % Lanes);
        return (issued, useful);
    }

    public void Dispose() => Array.ForEach(blocks, block => block.Dispose());

    private double Exchange(int slot, int thread, double next)
    {
        var (block, lane) = (blocks[thread / Lanes], thread % Lanes);
        (double held, block[slot, lane]) = (block[slot, lane], next);
        return held;
    }
}
