using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using ILGPU.Runtime.Cuda;

namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>NVIDIA's assembler, which its driver also contains.</summary>
internal sealed class NvidiaCompiler(string target) : OfflineCompiler(target, "ptxas", "cuda-nvcc-tools, from conda-forge")
{
    protected override KernelLanguage LanguageFor(bool isDouble) => new Ptx(CudaArchitecture.SM_80, CudaInstructionSet.ISA_70);

    protected override string[] Arguments(string input) => ["--verbose", "--gpu-name", Target, input];

    protected override RegisterUse Parse(string output) =>
        new(Number(output, @"Used (\d+) registers")!.Value, Number(output, @"(\d+) bytes stack frame")!.Value);
}
