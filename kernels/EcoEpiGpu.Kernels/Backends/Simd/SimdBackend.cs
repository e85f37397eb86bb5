using System.Runtime.CompilerServices;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// The processor's own vectors, a trajectory in each lane. Each runner uses one core. A program that has been recorded again, as for the
/// same equations on another grid, gets the kernel that it had.
/// </summary>
internal sealed class SimdBackend(SimdWidth width) : IBackend
{
    /// <summary>The passes of about ten models.</summary>
    private const int MostKept = 64;

    private readonly ConditionalWeakTable<KernelProgram, SimdKernel> kernels = [];
    private readonly List<(SimdKernel Kernel, Lazy<string> Text)> kept = [];

    public SimdWidth Width => width;

    /// <summary>How many kernels it has had to make.</summary>
    public int Made { get; private set; }

    IKernelRunner IBackend.CreateRunner(KernelProgram program) => CreateRunner(program);

    public SimdRunner CreateRunner(KernelProgram program) => new(kernels.GetValue(program, Recall));

    // Its code is collected with it.
    public void Dispose()
    {
    }

    private SimdKernel Recall(KernelProgram program)
    {
        var text = new Lazy<string>(() => Fingerprint.Of(program));
        lock (kept)
        {
            // Most runs have no two programs of one name, and so never write a fingerprint.
            int k = kept.FindIndex(one =>
                one.Kernel.Program == program || (one.Kernel.Program.Name == program.Name && one.Text.Value == text.Value));
            kept.Add(k >= 0 ? kept[k] : (new SimdKernel(program, width), text));
            Made += k >= 0 ? 0 : 1;
            if (k >= 0 || kept.Count > MostKept)
                kept.RemoveAt(Math.Max(k, 0));
            return kept[^1].Kernel;
        }
    }
}
