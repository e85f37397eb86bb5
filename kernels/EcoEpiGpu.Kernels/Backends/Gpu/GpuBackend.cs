using System.Collections.Concurrent;
using System.Numerics;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>An ILGPU accelerator, a trajectory to a thread. Its workers share the kernels, and borrow a stream for each batch.</summary>
internal sealed class GpuBackend : IBackend
{
    private readonly Context context;
    private readonly Accelerator accelerator;
    private readonly KernelLoader loader;
    private readonly ConcurrentDictionary<KernelProgram, Lazy<IGpuRunner>> programs = [];
    private readonly ConcurrentStack<GpuStream> idle = [];
    private readonly SemaphoreSlim streams;

    private GpuBackend(Context context, Accelerator accelerator, KernelLanguage? language, int workers)
    {
        (this.context, this.accelerator) = (context, accelerator);
        long free = accelerator is CudaAccelerator cuda ? cuda.GetFreeMemory() : accelerator.MemorySize;
        Budget = new GpuBudget(Multiprocessors, free, workers, Watchdog.MayGuard(accelerator));
        streams = new SemaphoreSlim(Budget.Streams);
        loader = new KernelLoader(accelerator, language, Use);
        Gather = new Gather(loader);
    }

    public DeviceUse Use { get; } = new();

    public GpuBudget Budget { get; }

    public Gather Gather { get; }

    public int Multiprocessors => accelerator.NumMultiprocessors;

    /// <summary>Opens a device for this many threads to share.</summary>
    /// <exception cref="InvalidOperationException">It cannot be opened, or runs no kernels.</exception>
    public static GpuBackend Open(KernelLanguage? language, Func<Context, Accelerator> open, int workers) => DriverErrors.Explained(() =>
    {
        var context = Context.Create(builder => builder.Optimize(OptimizationLevel.O0));
        Accelerator? accelerator = null;
        try
        {
            var backend = new GpuBackend(context, accelerator = open(context), language, workers);
            backend.RequireKernelsRun();
            return backend;
        }
        catch
        {
            DriverErrors.Release(accelerator, context);
            throw;
        }
    });

    /// <summary>ILGPU's CPU accelerator: the GPU's kernels, run as ordinary IL.</summary>
    public static GpuBackend Emulated()
    {
        var device = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        return Open(null, context => device.CreateCPUAccelerator(context, CPUAcceleratorMode.Parallel), 1);
    }

    IKernelRunner IBackend.CreateRunner(KernelProgram program) => CreateRunner(program);

    public IGpuRunner CreateRunner(KernelProgram program) =>
        programs.GetOrAdd(program, _ => new(() => program.Precision.IsDouble ? Compile<double>(program) : Compile<float>(program))).Value;

    public void WithStream(Action<GpuStream> work) => DriverErrors.Explained(() =>
    {
        GpuStream? stream = null;
        streams.Wait();
        try
        {
            accelerator.Bind();
            work(stream = idle.TryPop(out var spare) ? spare : new GpuStream(accelerator, Budget.Bytes));
        }
        finally
        {
            if (stream is not null)
                idle.Push(stream);
            streams.Release();
        }
    });

    public void Dispose() => DriverErrors.Release([.. idle, accelerator, context, streams]);

    private GpuRunner<T> Compile<T>(KernelProgram program)
        where T : unmanaged, INumber<T>
    {
        var layout = new SlotLayout(program);
        var parts = Array.ConvertAll(
            loader.Load(layout, Budget.OperationsPerThread), one => new GpuPhase<T>(one.Part, one.Kernel, Budget, Use));
        Phase[] phases = [.. program.Round.Distinct()];
        return new(
            this, layout, parts[0].Part.IsWhole ? parts : Array.ConvertAll(program.Round, phase => parts[Array.IndexOf(phases, phase)]));
    }

    private void RequireKernelsRun() => WithStream(stream =>
    {
        const int Word = 271_828;
        var memory = stream.Reserve(2);
        memory.CopyFromCPU(stream.Queue, (ReadOnlySpan<int>)[Word, 0]);
        Span<int> fetched = [0];
        Gather.Run(stream.Queue, memory, memory.SubView(1, 1), fetched);
        if (fetched[0] != Word)
            throw new InvalidOperationException("its driver accepts kernels but does not run them: a launch left the memory untouched");
    });
}
