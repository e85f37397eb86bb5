using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Algorithms;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>One runner's memory on the device. It is kept from batch to batch, because freeing memory stalls every stream.</summary>
internal sealed class GpuBuffers<T> : IDisposable
    where T : unmanaged
{
    private const int Lists = 4;

    private readonly MemoryBuffer1D<T, Stride1D.Dense> slots;
    private readonly MemoryBuffer1D<int, Stride1D.Dense> lists;

    public GpuBuffers(Accelerator accelerator, int rows, int capacity)
    {
        Capacity = capacity;
        int scratch = (int)accelerator.ComputeScanTempStorageSize<int>(capacity);
        slots = accelerator.Allocate1D<T>((long)rows * capacity);
        lists = accelerator.Allocate1D<int>(((long)Lists * capacity) + scratch);

        ArrayView<int> Part(int k) => lists.View.BaseView.SubView(k * capacity, k < Lists ? capacity : scratch);
        (List, NextList, Marks, Sums, ScanScratch) = (Part(0), Part(1), Part(2), Part(3), Part(Lists));
    }

    /// <summary>How many trajectories fit.</summary>
    public int Capacity { get; }

    public ArrayView<T> Slots => slots.View.BaseView;

    /// <summary>The columns of the unfinished trajectories.</summary>
    public ArrayView<int> List { get; private set; }

    public ArrayView<int> NextList { get; private set; }

    public ArrayView<int> Marks { get; }

    public ArrayView<int> Sums { get; }

    public ArrayView<int> ScanScratch { get; }

    public static long BytesPerTrajectory(int rows) => ((long)rows * Unsafe.SizeOf<T>()) + (Lists * sizeof(int));

    public void SwapLists() => (List, NextList) = (NextList, List);

    public void Dispose() => DriverErrors.Release(slots, lists);
}
