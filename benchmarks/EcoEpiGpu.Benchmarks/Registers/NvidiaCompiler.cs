namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>NVIDIA's assembler, which its driver also contains.</summary>
internal sealed class NvidiaCompiler(string target) : OfflineCompiler(target, "ptxas", "the CUDA toolkit")
{
    protected override string TextOf(KernelSource kernel) => kernel.Ptx;

    protected override string[] Arguments(string input) => ["--verbose", "--gpu-name", Target, input];

    protected override RegisterUse Parse(string output) =>
        new(Number(output, @"Used (\d+) registers")!.Value, Number(output, @"(\d+) bytes stack frame")!.Value);
}
