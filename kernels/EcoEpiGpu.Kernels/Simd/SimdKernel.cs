using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>A program compiled for the processor's vectors. Threads share it, and each phase is compiled when first needed.</summary>
internal sealed class SimdKernel
{
    public SimdKernel(KernelProgram program, SimdWidth width)
    {
        Program = program;
        Width = width;
        Vectors = int.Parse(Environment.GetEnvironmentVariable("VEC") ?? "2", System.Globalization.CultureInfo.InvariantCulture);
        var compiled = program.Round.Distinct().ToDictionary(phase => phase, phase => new Lazy<SimdPhase>(() => new SimdPhase(phase, this)));
        Round = [.. program.Round.Select(phase => compiled[phase])];
    }

    public KernelProgram Program { get; }

    public SimdWidth Width { get; }

    /// <summary>How many vectors a block holds side by side.</summary>
    public int Vectors { get; }

    public int LanesPerVector => Width.Bytes / Program.Precision.Bytes;

    public IReadOnlyList<Lazy<SimdPhase>> Round { get; }
}
