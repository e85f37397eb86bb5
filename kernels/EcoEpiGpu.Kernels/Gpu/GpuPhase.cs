using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Gpu;

/// <summary>A phase compiled for a device, and cut into launches that fit the budget. The cuts change no result.</summary>
internal sealed class GpuPhase<T>
    where T : unmanaged
{
    private readonly Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int> kernel;
    private readonly Lock arguments = new();
    private readonly GpuBudget budget;
    private readonly (long Launch, long Repeat) cost;
    private readonly int repeats;

    public GpuPhase(Accelerator accelerator, Phase phase, SlotLayout layout, GpuBudget budget)
    {
        var lowered = Lowering.Lower(phase.Assignments, layout.Program.Precision);
        kernel = GpuKernel.Load<Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int>>(
            accelerator, PhaseKernel.Emit(phase, lowered, layout));
        this.budget = budget;
        cost = GpuBudget.CostOf(lowered, layout.RowCount);
        repeats = phase.Repeats;
    }

    /// <summary>Queues the phase for some trajectories. <paramref name="reserve"/> hears the cost of each launch beforehand.</summary>
    public void Launch(AcceleratorStream stream, ArrayView<T> slots, int stride, ArrayView<int> unfinished, Action<long> reserve)
    {
        for (int left = repeats, now; left > 0; left -= now)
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
