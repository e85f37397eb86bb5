using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>A part of a program compiled for a device, and cut into launches that fit the budget. The cuts change no result.</summary>
internal sealed class GpuPhase<T>(Accelerator accelerator, ProgramPart part, GpuBudget budget)
    where T : unmanaged
{
    private readonly Lock arguments = new();

    private readonly Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int> kernel =
        GpuKernel.Load<Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int>>(accelerator, part.Kernel);

    /// <summary>What is to be launched, in order, between two compactions.</summary>
    public static GpuPhase<T>[] Compile(Accelerator accelerator, SlotLayout layout, GpuBudget budget)
    {
        var parts = ProgramPart.Cut(layout, budget);
        var compiled = parts.Distinct().ToDictionary(part => part, part => new GpuPhase<T>(accelerator, part, budget));
        return Array.ConvertAll(parts, part => compiled[part]);
    }

    /// <summary>Queues it for some trajectories. <paramref name="reserve"/> hears the cost of each launch beforehand.</summary>
    public void Launch(AcceleratorStream stream, ArrayView<T> slots, int stride, ArrayView<int> unfinished, Action<long> reserve)
    {
        const int LeastRounds = ProgramPart.LeastRounds;
        var (_, cost, repeats) = part;

        // The fewer are left, the more rounds they get.
        int rounds =
            (int)Math.Clamp(budget.Operations / cost.Repeat / unfinished.IntLength, LeastRounds, LeastRounds * budget.Repeats(cost.Repeat));
        for (int left = repeats ?? rounds, now; left > 0; left -= now)
        {
            now = Math.Min(left, budget.Repeats(cost, unfinished.IntLength));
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
