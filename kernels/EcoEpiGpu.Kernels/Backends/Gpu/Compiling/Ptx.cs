using System.Reflection;
using System.Runtime.CompilerServices;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Compiling;

/// <summary>NVIDIA's language.</summary>
/// <param name="architecture">The card's.</param>
/// <param name="version">The latest that its driver reads.</param>
/// <param name="level">At O2, ILGPU marks a loop's exit as the same for all threads of a warp, which it is not.</param>
internal sealed class Ptx(CudaArchitecture architecture, CudaInstructionSet version, OptimizationLevel level = OptimizationLevel.O1)
    : KernelLanguage(level)
{
    /// <summary>A thread then needs about 168 in all, the most at which a multiprocessor holds twelve warps, and not eight.</summary>
    public const int UsualRegisters = 128;

    public override int Registers => UsualRegisters;

    protected override string Target => $"PTX {version} {architecture}";

    public override CompiledKernel Read(Context context, MethodInfo signature, string text) =>
        Compiled(
            context, new EntryPoint(EntryPointDescription.FromImplicitlyGroupedKernel(signature), default, Specialization), null, text);

    protected override Backend CreateBackend(Context context) => new PTXBackend(context, architecture, version, null!);

    protected override string TextOf(CompiledKernel kernel) => PtxRevision.Of(((PTXCompiledKernel)kernel).PTXAssembly);

    [UnsafeAccessor(UnsafeAccessorKind.Constructor)]
    private static extern PTXCompiledKernel Compiled(Context context, EntryPoint entry, CompiledKernel.KernelInfo? info, string text);
}
