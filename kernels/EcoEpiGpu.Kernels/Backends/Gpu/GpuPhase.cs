using System.Reflection;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// A part of a program compiled for a device, and cut into launches that fit the budget. The cuts change no result. The part is a whole
/// round if several fit one launch, since launches are what a small batch costs the host. Otherwise it is one phase.
/// </summary>
internal sealed class GpuPhase<T>
    where T : unmanaged
{
    /// <summary>A compaction waits for the device, while a finished trajectory that is still listed costs only a load.</summary>
    private const int LeastRounds = 4;

    private readonly Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int> kernel;
    private readonly Lock arguments = new();
    private readonly GpuBudget budget;
    private readonly (long Launch, long Repeat) cost;

    // Null for a whole round.
    private readonly int? repeats;

    private GpuPhase(Accelerator accelerator, MethodInfo method, GpuBudget budget, (long, long) cost, int? repeats)
    {
        kernel = GpuKernel.Load<Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int>>(accelerator, method);
        (this.budget, this.cost, this.repeats) = (budget, cost, repeats);
    }

    /// <summary>What is to be launched, in order, between two compactions.</summary>
    public static GpuPhase<T>[] Compile(Accelerator accelerator, SlotLayout layout, GpuBudget budget)
    {
        var round = layout.Program.Round;
        var lowered = round.Distinct().ToDictionary(phase => phase, phase => Lowering.Lower(phase.Assignments, layout.Program.Precision));
        var costs = lowered.ToDictionary(pair => pair.Key, pair => GpuBudget.CostOf(pair.Value, pair.Key.Routine));
        long ofRound = round.Sum(phase => costs[phase].Launch + (phase.Repeats * costs[phase].Repeat));
        if (budget.Repeats(ofRound) >= LeastRounds)
            return [new(accelerator, PhaseKernel.OfRounds(lowered, layout), budget, (0, ofRound), null)];
        var kernels = lowered.ToDictionary(
            pair => pair.Key,
            pair => new GpuPhase<T>(
                accelerator, PhaseKernel.OfPhase(pair.Key, pair.Value, layout), budget, costs[pair.Key], pair.Key.Repeats));
        return [.. Enumerable.Repeat(round, LeastRounds).SelectMany(phases => phases).Select(phase => kernels[phase])];
    }

    /// <summary>Queues it for some trajectories. <paramref name="reserve"/> hears the cost of each launch beforehand.</summary>
    public void Launch(AcceleratorStream stream, ArrayView<T> slots, int stride, ArrayView<int> unfinished, Action<long> reserve)
    {
        // The fewer are left, the more rounds they get.
        int rounds =
            (int)Math.Clamp(budget.Operations / cost.Repeat / unfinished.IntLength, LeastRounds, LeastRounds * budget.Repeats(cost.Repeat));
        for (int left = repeats ?? rounds, now; left > 0; left -= now)
        {
            now = Math.Min(left, budget.Repeats(cost.Repeat));
            long each = cost.Launch + (now * cost.Repeat);
            for (int first = 0, threads; first < unfinished.IntLength; first += threads)
            {
                threads = Math.Min(unfinished.IntLength - first, budget.Threads(each));
                reserve(each * threads);
                lock (arguments)
                    kernel(stream, threads, slots, unfinished.SubView(first, threads), stride, now);
            }
        }
    }
}
