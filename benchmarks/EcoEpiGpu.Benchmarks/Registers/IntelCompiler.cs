using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>The Intel Graphics Compiler, which is what Intel's OpenCL runtime calls.</summary>
internal sealed class IntelCompiler(string target) : OfflineCompiler(target, "ocloc", "intel-opencl-icd")
{
    private const int RegisterBytes = 32;

    protected override KernelLanguage LanguageFor(bool isDouble) => new OpenClC(isDouble, new(1, 2), CLDeviceVendor.Intel);

    protected override string[] Arguments(string input) => ["compile", "-file", input, "-device", Target, "-options", "-cl-std=CL3.0"];

    // It speaks only of a kernel that spills, and counts registers that all lanes of a hardware thread share.
    protected override RegisterUse Parse(string output) =>
        new(null, (Number(output, @"spilled around (\d+)") * RegisterBytes / Number(output, @"compiled SIMD(\d+)")) ?? 0);
}
