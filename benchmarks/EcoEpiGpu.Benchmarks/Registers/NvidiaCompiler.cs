using System.Text.RegularExpressions;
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

    // A loop is a branch backwards.
    protected override int? CountHotLoop(string folder)
    {
        if (!IsOnPath("nvdisasm"))
            return null;
        Dictionary<string, int> labels = [];
        List<(int First, int End)> loops = [];
        int count = 0;
        foreach (string line in Run("nvdisasm", ["--print-code", "elf.o"], folder).Split('\n'))
        {
            if (line.StartsWith(".L_", StringComparison.Ordinal))
                labels[line.TrimEnd().TrimEnd(':')] = count;
            count += line.Contains("*/", StringComparison.Ordinal) && line.Contains(';', StringComparison.Ordinal) ? 1 : 0;
            if (labels.TryGetValue(Regex.Match(line, @"BRA.*`\((\.L_\w+)\)").Groups[1].Value, out int first))
                loops.Add((first, count));
        }
        return loops.Where(loop => !loops.Exists(inner => inner.First > loop.First && inner.End < loop.End))
            .Max(loop => loop.End - loop.First);
    }
}
