using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// A queue on a device, with the memory for one batch there and on the host. It serves every pass in turn. Freeing memory stalls all
/// queues, so it grows seldom and far.
/// </summary>
internal sealed unsafe class GpuStream(Accelerator accelerator, long mostBytes) : IDisposable
{
    /// <summary>Batches grow about this much from a worker's first to its largest.</summary>
    private const int Headroom = 4;

    /// <summary>A smaller transfer is not worth locking its pages.</summary>
    private const int LeastLocked = 1 << 20;

    private MemoryBuffer1D<int, Stride1D.Dense>? memory;
    private IDisposable? pageLock;
    private byte* staging;
    private long stagingBytes;

    public AcceleratorStream Queue { get; } = accelerator.CreateStream();

    /// <summary>That many words on the device. What they held is lost.</summary>
    public ArrayView<int> Reserve(long words)
    {
        if (memory is null || memory.Length < words)
        {
            memory?.Dispose();
            memory = null;
            memory = accelerator.Allocate1D<int>(Math.Max(words, Math.Min(2 * Headroom * words, mostBytes / sizeof(int))));
        }
        return memory.View.BaseView.SubView(0, words);
    }

    /// <summary>Room on the host for one transfer. What it held is lost.</summary>
    public Span<T> Staging<T>(int count)
        where T : unmanaged
    {
        long bytes = (long)count * sizeof(T);
        if (stagingBytes < bytes)
        {
            FreeStaging();
            long page = Environment.SystemPageSize;
            long size = (Math.Max(bytes, Math.Min(Headroom * bytes, mostBytes)) + page - 1) / page * page;
            staging = (byte*)NativeMemory.AlignedAlloc((nuint)size, (nuint)page);
            stagingBytes = size;

            // The card then copies by itself, instead of the driver through a buffer that all workers share.
            if (bytes >= LeastLocked && accelerator is CudaAccelerator { Device.SupportsMappingHostMemory: true })
                pageLock = accelerator.CreatePageLockFromPinned<byte>((nint)staging, size);
        }
        return new Span<T>(staging, count);
    }

    public void Dispose()
    {
        DriverErrors.Release(memory, Queue);
        FreeStaging();
    }

    private void FreeStaging()
    {
        DriverErrors.Release(pageLock);
        NativeMemory.AlignedFree(staging);
        staging = null;
        (pageLock, stagingBytes) = (null, 0);
    }
}
