using System.Reflection;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Gpu.Drivers;
using EcoEpiGpu.Kernels.Programs;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.OpenCL;
using ILGPU.Backends.PTX;
using ILGPU.Runtime;
using ILGPU.Runtime.Cuda;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>The text that a driver would be given for a kernel, made without a device.</summary>
internal sealed class KernelSource(MethodInfo kernel, bool hasDouble)
{
    /// <summary>A middling card with the most workers, which decides whether a round is one kernel.</summary>
    private static readonly GpuBudget Card = new(multiprocessors: 40, freeBytes: 8L << 30, workers: 16, hasWatchdog: true);

    public string OpenCl => field ??= WriteOpenCl();

    public string Ptx => field ??= WritePtx();

    public static KernelSource[] Of(KernelProgram program) =>
    [
        .. ProgramPart.Cut(new SlotLayout(program), Card).Distinct()
            .Select(part => new KernelSource(part.Kernel, program.Precision.IsDouble)),
    ];

    private string WriteOpenCl()
    {
        using var context = GpuBackend.CreateContext(OpenClDriver.Level);
        var capabilities = new CLCapabilityContext(
            float16: false, float64: hasDouble, genericAddressSpace: true, int64_Atomics: false, subGroups: false);
        using var backend = new CLBackend(context, capabilities, CLDeviceVendor.Other, new CLCVersion(1, 2));
        backend.RemoveCodePlacement();
        return ((CLCompiledKernel)Compile(backend)).Source;
    }

    private string WritePtx()
    {
        using var context = GpuBackend.CreateContext(CudaDriver.Level);
        using var backend = new PTXBackend(context, CudaArchitecture.SM_80, CudaInstructionSet.ISA_70, null!);
        return ((PTXCompiledKernel)Compile(backend)).PTXAssembly;
    }

    private CompiledKernel Compile(Backend backend) =>
        backend.Compile(EntryPointDescription.FromImplicitlyGroupedKernel(kernel), new KernelSpecialization(GpuKernel.GroupSize, null));
}
