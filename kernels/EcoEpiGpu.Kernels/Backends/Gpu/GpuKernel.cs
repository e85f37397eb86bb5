using System.Reflection;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Loads kernels, all with one size of thread group.</summary>
internal static class GpuKernel
{
    /// <summary>
    /// Small groups spread the last few trajectories over many multiprocessors, and leave each thread all the registers that
    /// it can address. 64 is one of AMD's wavefronts.
    /// </summary>
    public const int GroupSize = 64;

    /// <summary>
    /// Compiles a kernel. Hold a lock while launching it: OpenCL keeps the arguments in the kernel, which workers share.
    /// </summary>
    public static TLauncher Load<TLauncher>(Accelerator accelerator, MethodInfo method)
        where TLauncher : Delegate =>
        accelerator.LoadImplicitlyGroupedKernel(method, Math.Min(GroupSize, accelerator.MaxNumThreadsPerGroup))
            .CreateLauncherDelegate<TLauncher>();
}
