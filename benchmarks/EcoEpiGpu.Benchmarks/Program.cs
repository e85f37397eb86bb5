using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.NoEmit;
using EcoEpiGpu.Benchmarks;
using EcoEpiGpu.Benchmarks.Kernels;
using EcoEpiGpu.Benchmarks.Registers;
using EcoEpiGpu.Benchmarks.Replay;
using EcoEpiGpu.Benchmarks.SideBySide;

switch (args)
{
    case ["kernels", .. var rest]:
        var config = DefaultConfig.Instance.AddJob(Job.ShortRun.WithToolchain(InProcessNoEmitToolchain.Instance));
        BenchmarkSwitcher.FromTypes([typeof(Integration), typeof(Verdicts), typeof(StateCount), typeof(Functions)])
            .Run(rest.Length > 0 ? rest : ["--filter", "*"], config);
        return 0;
    case ["peers", .. var parts] when parts.All(Race.Parts.Contains):
        return new Race().Run(parts.Length > 0 ? parts : Race.Parts) ? 0 : 1;
    case ["host"]:
        HostCeiling.Run();
        return 0;
    case ["launches", .. var maps] when maps.All(LaunchReport.Chunks.ContainsKey):
        LaunchReport.Run(maps.Length > 0 ? maps : LaunchReport.Chunks.Keys);
        return 0;
    case ["literature"]:
        return Literature.Run() ? 0 : 1;
    case ["proofs"]:
        return ProofSpeed.Run() ? 0 : 1;
    case ["registers", .. var words]:
        return RegisterReport.Run(words) ? 0 : 1;
    case ["sbml", var folder] when Directory.Exists(folder):
        return SbmlSuite.Run(folder) ? 0 : 1;
    default:
        Console.Error.WriteLine($"Usage: peers [{string.Join('|', Race.Parts)}]...");
        Console.Error.WriteLine("       host\n       literature\n       proofs\n       registers [model|pass|target]...");
        Console.Error.WriteLine($"       launches [{string.Join('|', LaunchReport.Chunks.Keys)}]...");
        Console.Error.WriteLine("       sbml FOLDER\n       kernels [BenchmarkDotNet options]");
        return 2;
}
