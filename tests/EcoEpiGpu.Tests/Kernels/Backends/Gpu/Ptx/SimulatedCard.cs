using System.Runtime.InteropServices;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;

/// <summary>
/// One GPU behind <see cref="SimulatedCuda"/>: its memory, streams and kernels, the faults to show, and a record of its use.
/// </summary>
internal sealed unsafe class SimulatedCard
{
    private readonly List<(PtxKernel Kernel, PtxWarp Warp)> modules = [];

    /// <summary>The instructions that each stream has been given since the host last waited for it.</summary>
    private readonly List<long> streams = [];

    public DeviceMemory Memory { get; } = new();

    public long Bytes { get; set; } = 1L << 30;

    public (int Major, int Minor) Capability { get; set; } = (8, 9);

    public bool HasWatchdog { get; set; } = true;

    /// <summary>Called on a thread that is about to block in the driver, for a wait or a transfer.</summary>
    public Action? Blocking { get; set; }

    /// <summary>From this launch on, every call fails, as on a card that has been reset.</summary>
    public long DiesAtLaunch { get; set; } = long.MaxValue;

    /// <summary>From this launch on, it accepts kernels and runs nothing.</summary>
    public long IdlesFromLaunch { get; set; } = long.MaxValue;

    /// <summary>Applied to PTX as it is loaded.</summary>
    public Func<string, string> Miscompile { get; set; } = ptx => ptx;

    public bool IsDead => Launches >= DiesAtLaunch;

    public long Launches { get; private set; }

    public long MostBytesUsed { get; private set; }

    public long Instructions { get; private set; }

    public long MostInstructionsLaunched { get; private set; }

    public long MostInstructionsQueued { get; private set; }

    public long ScatteredAccesses { get; private set; }

    public long BytesUp { get; private set; }

    public long BytesDown { get; private set; }

    // Handles count from 1.
    public nint Load(string ptx)
    {
        var kernel = new PtxKernel(Miscompile(ptx));
        modules.Add((kernel, new PtxWarp(kernel)));
        return modules.Count;
    }

    public nint Function(nint module, string name) =>
        modules[(int)module - 1].Kernel.Name == name ? module : throw new PtxException($"there is no kernel {name}");

    public nint CreateStream(int flags)
    {
        const int NonBlocking = 1;
        if (flags != NonBlocking)
            throw new PtxException("a blocking stream waits for the default one");
        streams.Add(0);
        return streams.Count;
    }

    public void Synchronize(nint stream) => Queued(stream) = 0;

    public ulong Allocate(long bytes) =>
        Memory.Used + bytes <= Bytes ? Memory.Allocate((int)bytes) : throw new PtxException("out of memory");

    public void Fill(ulong address, byte value, int bytes, nint stream)
    {
        _ = Queued(stream);
        Memory.At(address, bytes).Fill(value);
    }

    public void Copy(ulong to, ulong from, int bytes, nint stream)
    {
        _ = Queued(stream);
        Span<byte> At(ulong address) => DeviceMemory.Holds(address) ? Memory.At(address, bytes) : new Span<byte>((void*)address, bytes);
        At(from).CopyTo(At(to));
        BytesUp += DeviceMemory.Holds(from) ? 0 : bytes;
        BytesDown += DeviceMemory.Holds(to) ? 0 : bytes;
    }

    public void Launch(nint function, int blocks, int threadsPerBlock, nint stream, byte[] arguments)
    {
        var (kernel, warp) = modules[(int)function - 1];
        if (blocks < 1 || threadsPerBlock < 1 || threadsPerBlock > kernel.MostThreads)
            throw new PtxException($"{blocks} blocks of {threadsPerBlock} threads");
        var launch = new PtxLaunch(kernel, arguments, Memory);
        if (Launches < IdlesFromLaunch)
            launch.Run(blocks, threadsPerBlock, warp);
        Launches++;
        MostBytesUsed = Math.Max(MostBytesUsed, Memory.Used);
        Instructions += launch.Instructions;
        MostInstructionsLaunched = Math.Max(MostInstructionsLaunched, launch.Instructions);
        ScatteredAccesses += launch.ScatteredAccesses;
        MostInstructionsQueued = Math.Max(MostInstructionsQueued, Queued(stream) += launch.Instructions);
    }

    private ref long Queued(nint stream)
    {
        if (stream == 0)
            throw new PtxException("work on the default stream is not ordered with a worker's own");
        return ref CollectionsMarshal.AsSpan(streams)[(int)stream - 1];
    }
}
