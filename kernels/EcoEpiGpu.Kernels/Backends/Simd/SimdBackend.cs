using System.Runtime.CompilerServices;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>The processor's own vectors, a trajectory in each lane. Each runner uses one core.</summary>
internal sealed class SimdBackend(SimdWidth width) : IBackend
{
    private readonly ConditionalWeakTable<KernelProgram, SimdKernel> kernels = [];

    IKernelRunner IBackend.CreateRunner(KernelProgram program) => CreateRunner(program);

    public SimdRunner CreateRunner(KernelProgram program) => new(kernels.GetValue(program, p => new SimdKernel(p, width)));

    public void Dispose() => kernels.Clear();
}
