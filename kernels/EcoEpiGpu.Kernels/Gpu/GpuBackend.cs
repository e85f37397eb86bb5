using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Programs;
using ILGPU;
using ILGPU.Runtime;
using ILGPU.Runtime.CPU;

namespace EcoEpiGpu.Kernels.Gpu;

/// <summary>An ILGPU accelerator, a trajectory to a thread.</summary>
internal sealed class GpuBackend(Context context, Accelerator accelerator) : IBackend
{
    private readonly ConcurrentDictionary<Phase, Lazy<Kernel>> kernels = [];

    /// <summary>ILGPU's CPU accelerator: the GPU's kernels, run as ordinary IL.</summary>
    public static GpuBackend Emulated()
    {
        var device = new CPUDevice(numThreadsPerWarp: 2, numWarpsPerMultiprocessor: 1, numMultiprocessors: 1);
        var context = Context.Create(builder => builder.CPU(device).Optimize(OptimizationLevel.O1));
        return new GpuBackend(context, device.CreateCPUAccelerator(context, CPUAcceleratorMode.Parallel));
    }

    public IKernelRunner CreateRunner(KernelProgram program)
    {
        Kernel[] round = [.. program.Round.Select(phase =>
            kernels.GetOrAdd(phase, _ => new Lazy<Kernel>(() => accelerator.LoadAutoGroupedKernel(PhaseKernel.Emit(phase, program)))).Value)];
        return program.Precision.IsDouble ? new GpuRunner<double>(accelerator, program, round) : new GpuRunner<float>(accelerator, program, round);
    }

    public void Dispose()
    {
        accelerator.Dispose();
        context.Dispose();
    }
}
