using System.Reflection;
using ILGPU;
using ILGPU.Backends;
using ILGPU.Backends.EntryPoints;
using ILGPU.Runtime;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Compiling;

/// <summary>
/// The text that a driver is given for a kernel. ILGPU writes it with no device, and any number of threads may ask at once.
/// </summary>
internal abstract class KernelLanguage(OptimizationLevel level)
{
    /// <summary>
    /// Small groups spread the last few trajectories over many multiprocessors, and leave each thread all the registers that
    /// it can address. 64 is one of AMD's wavefronts.
    /// </summary>
    public const int GroupSize = 64;

    /// <summary>
    /// Those of 4 bytes that a thread should fill with numbers. The rest of what it has are left for constants, addresses and the driver's
    /// own reordering.
    /// </summary>
    public abstract int Registers { get; }

    /// <summary>All that the text depends on, besides the kernel.</summary>
    public string Dialect => $"{Target} {level} {Registers}";

    protected abstract string Target { get; }

    protected static KernelSpecialization Specialization => new(GroupSize, null);

    public string Write(MethodInfo kernel)
    {
        using var context = Context.Create(builder => builder.WithIntrinsics().Optimize(level).Inlining(InliningMode.Aggressive));
        using var backend = CreateBackend(context);
        return TextOf(backend.Compile(EntryPointDescription.FromImplicitlyGroupedKernel(kernel), Specialization));
    }

    /// <summary>What an accelerator can load, from the text of a kernel with the name and the parameters of that method.</summary>
    public abstract CompiledKernel Read(Context context, MethodInfo signature, string text);

    protected abstract Backend CreateBackend(Context context);

    protected abstract string TextOf(CompiledKernel kernel);
}
