using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// A part of a program on a device. Under a watchdog it is cut into launches that fit the budget, which changes no result.
/// </summary>
internal sealed class GpuPhase<T>(ProgramPart part, Kernel kernel, GpuBudget budget, DeviceUse use)
    where T : unmanaged
{
    /// <summary>Held while launching: OpenCL keeps the arguments in the kernel, which workers share.</summary>
    private readonly Lock arguments = new();

    private readonly Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int, ArrayView<int>> launch =
        kernel.CreateLauncherDelegate<Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, int, int, ArrayView<int>>>();

    public ProgramPart Part => part;

    /// <summary>Queues that many whole rounds, or else the phase's repeats in one round.</summary>
    public void Launch(
        AcceleratorStream stream, ArrayView<T> slots, int stride, ArrayView<int> unfinished, ArrayView<int> statuses, int rounds)
    {
        int count = unfinished.IntLength;
        for (int left = part.IsWhole ? rounds : part.Repeats, now; left > 0; left -= now)
        {
            // Rounds go by the time that earlier launches took, so there only the first needs counting.
            now = part.IsWhole || !budget.HasWatchdog ? left : Math.Min(left, budget.Repeats(part, count));
            int most = budget.Threads(part.Launch + (part.IsWhole ? part.Repeat : now * part.Repeat));
            for (int first = 0, threads; first < count; first += threads)
            {
                threads = Math.Min(count - first, most);
                lock (arguments)
                    launch(stream, threads, slots, unfinished.SubView(first, threads), stride, now, statuses.SubView(first, threads));
                use.Add(launches: 1);

                // Windows sends queued launches to the GPU together, and its watchdog times them together.
                if (budget.HasWatchdog)
                    stream.Synchronize();
            }
        }
    }
}
