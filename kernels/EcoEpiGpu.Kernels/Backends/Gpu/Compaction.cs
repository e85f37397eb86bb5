using ILGPU;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// Drops finished trajectories from a list, on the device: mark, scan, scatter. The rest keep their order, so neighbouring
/// threads still touch neighbouring addresses.
/// </summary>
/// <param name="accelerator">The device.</param>
/// <param name="arguments">Held while launching. Both precisions need the same one, since ILGPU gives them the same kernels.</param>
internal sealed class Compaction<T>(Accelerator accelerator, Lock arguments)
    where T : unmanaged
{
    private readonly PrefixSum prefixSum = new(accelerator);

    private readonly Action<AcceleratorStream, Index1D, ArrayView<int>> number =
        GpuKernel.Load<Action<AcceleratorStream, Index1D, ArrayView<int>>>(accelerator, ((Delegate)CompactionKernels.Number).Method);

    private readonly Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, ArrayView<int>> mark =
        GpuKernel.Load<Action<AcceleratorStream, Index1D, ArrayView<T>, ArrayView<int>, ArrayView<int>>>(
            accelerator, (typeof(T) == typeof(double) ? (Delegate)CompactionKernels.MarkDouble : CompactionKernels.MarkSingle).Method);

    private readonly Action<AcceleratorStream, Index1D, ArrayView<int>, ArrayView<int>, ArrayView<int>> scatter =
        GpuKernel.Load<Action<AcceleratorStream, Index1D, ArrayView<int>, ArrayView<int>, ArrayView<int>>>(
            accelerator, ((Delegate)CompactionKernels.Scatter).Method);

    /// <summary>Lists trajectories 0 to <paramref name="count"/> - 1.</summary>
    public ArrayView<int> ListAll(AcceleratorStream stream, GpuBuffers<T> buffers, int count)
    {
        lock (arguments)
            number(stream, count, buffers.List);
        return buffers.List.SubView(0, count);
    }

    /// <summary>Those of the first <paramref name="count"/> in the list that are unfinished. Only their number comes to the host.</summary>
    public ArrayView<int> Compact(AcceleratorStream stream, GpuBuffers<T> buffers, ArrayView<T> statuses, int count)
    {
        ArrayView<int> marks = buffers.Marks.SubView(0, count), sums;
        lock (arguments)
        {
            mark(stream, count, statuses, buffers.List, marks);
            sums = prefixSum.Inclusive(stream, marks, buffers.Sums.SubView(0, count), buffers.ScanScratch);
            scatter(stream, count, sums, buffers.List, buffers.NextList);
        }
        buffers.SwapLists();

        // The copy waits too, but CUDA's does so inside the driver, where it may spin.
        if (accelerator.AcceleratorType == AcceleratorType.Cuda)
            stream.Synchronize();
        Span<int> left = [0];
        sums.SubView(count - 1, 1).CopyToCPU(stream, left);
        if (left[0] < 0 || left[0] > count)
            throw new InvalidOperationException($"it counted {left[0]} unfinished trajectories among {count}");
        return left[0] == 0 ? ArrayView<int>.Empty : buffers.List.SubView(0, left[0]);
    }
}
