using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using ILGPU.Runtime.OpenCL;

namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>LLVM's AMDGPU back end with ROCm's device libraries, which is what AMD's OpenCL runtime calls.</summary>
internal sealed class AmdCompiler(string target) : OfflineCompiler(target, "clang-15", "clang-15 and rocm-device-libs")
{
    private const string Libraries = "/usr/lib/x86_64-linux-gnu/amdgcn/bitcode";

    public override bool IsInstalled => base.IsInstalled && Directory.Exists(Libraries);

    protected override KernelLanguage LanguageFor(bool isDouble) => new OpenClC(isDouble, new(1, 2), CLDeviceVendor.AMD);

    protected override string[] Arguments(string input) =>
    [
        "-x", "cl", "-cl-std=CL1.2", "-target", "amdgcn-amd-amdhsa", $"-mcpu={Target}", "-O3", $"--rocm-device-lib-path={Libraries}",
        "-S", "-o", "-", input,
    ];

    protected override RegisterUse Parse(string output) =>
        new(Number(output, @"\.vgpr_count: +(\d+)")!.Value, Number(output, @"\.private_segment_fixed_size: +(\d+)")!.Value);
}
