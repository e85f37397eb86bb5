using System.Collections.Concurrent;
using System.Numerics;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>An ILGPU accelerator, a trajectory to a thread. Its runners share the kernels, and each has its stream and buffers.</summary>
internal sealed class GpuBackend : IBackend
{
    private readonly Context context;
    private readonly Accelerator accelerator;
    private readonly GpuBudget budget;
    private readonly ConcurrentDictionary<KernelProgram, Lazy<Func<IKernelRunner>>> programs = [];
    private readonly Lock compiler = new(), compacting = new();
    private Compaction<double>? doubles;
    private Compaction<float>? singles;

    private GpuBackend(Context context, Accelerator accelerator, int workers)
    {
        this.context = context;
        this.accelerator = accelerator;
        long free = accelerator is CudaAccelerator cuda ? cuda.GetFreeMemory() : accelerator.MemorySize;
        budget = new GpuBudget(accelerator.NumMultiprocessors, free, workers, Watchdog.MayGuard(accelerator));
    }

    /// <summary>ILGPU's compiler, as every device gets it.</summary>
    public static Context CreateContext(OptimizationLevel level) =>
        Context.Create(builder => builder.EnableAlgorithms().WithPtxFloor().Optimize(level).Inlining(InliningMode.Aggressive));

    /// <summary>Opens a device for this many threads to share.</summary>
    public static GpuBackend Open(OptimizationLevel level, Func<Context, Accelerator> open, int workers)
    {
        var context = CreateContext(level);
        try
        {
            return DriverErrors.Explained(() => new GpuBackend(context, open(context), workers));
        }
        catch
        {
            context.Dispose();
            throw;
        }
    }

    /// <summary>ILGPU's CPU accelerator: the GPU's kernels, run as ordinary IL.</summary>
    public static GpuBackend Emulated()
    {
        var device = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        return Open(OptimizationLevel.O0, context => device.CreateCPUAccelerator(context, CPUAcceleratorMode.Parallel), 1);
    }

    public IKernelRunner CreateRunner(KernelProgram program) => DriverErrors.Explained(() =>
    {
        Func<IKernelRunner> Compiled() => program.Precision.IsDouble ? Compile(program, ref doubles) : Compile(program, ref singles);
        return programs.GetOrAdd(program, _ => new(() => BuildLog.Attached(Compiled))).Value();
    });

    public void Dispose() => DriverErrors.Release(accelerator, context);

    private Func<IKernelRunner> Compile<T>(KernelProgram program, ref Compaction<T>? shared)
        where T : unmanaged, INumber<T>
    {
        lock (compiler)
        {
            accelerator.Bind();
            var layout = new SlotLayout(program);
            var parts = GpuPhase<T>.Compile(accelerator, layout, budget);
            var compaction = shared ??= new Compaction<T>(accelerator, compacting);
            return () => new GpuRunner<T>(accelerator, layout, parts, compaction, budget);
        }
    }
}
