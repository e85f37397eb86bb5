using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using EcoEpiGpu.Kernels.Backends.Gpu;
using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>A GPU maker's own compiler, for one chip. It needs no GPU.</summary>
/// <param name="target">The chip, as the compiler names it.</param>
/// <param name="program">To be found on PATH.</param>
/// <param name="package">Where the program comes from.</param>
internal abstract class OfflineCompiler(string target, string program, string package)
{
    /// <summary>A middling card, which decides whether a round is one kernel.</summary>
    private static readonly GpuBudget Card = new(multiprocessors: 40, freeBytes: 8L << 30, workers: 16, hasWatchdog: true);

    public string Target => target;

    public string Package => package;

    public virtual bool IsInstalled => IsOnPath(program);

    /// <summary>The most that any of the program's kernels needs.</summary>
    /// <exception cref="InvalidOperationException">The compiler refuses one. The message is its log.</exception>
    public RegisterUse Compile(KernelProgram pass)
    {
        var language = LanguageFor(pass.Precision.IsDouble);
        var parts = ProgramPart.Cut(new SlotLayout(pass), Card.OperationsPerThread, language.Registers);
        var uses = Array.ConvertAll(parts, part => Compile(language.Write(part.Kernel)));
        return new(uses.Max(use => use.Registers), uses.Max(use => use.SpillBytes), uses.Max(use => use.HotLoop));
    }

    private RegisterUse Compile(string kernel)
    {
        var folder = Directory.CreateTempSubdirectory("ecoepi-");
        try
        {
            string input = Path.Combine(folder.FullName, "kernel");
            File.WriteAllText(input, kernel);
            return Parse(Run(program, Arguments(input), folder.FullName)) with { HotLoop = CountHotLoop(folder.FullName) };
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    protected static bool IsOnPath(string tool) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator).Any(path => File.Exists(Path.Combine(path, tool)));

    protected string Run(string tool, string[] arguments, string folder)
    {
        var start = new ProcessStartInfo(tool, arguments)
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        var errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd() + errors.Result;
        process.WaitForExit();
        return process.ExitCode == 0 ? output : throw new InvalidOperationException($"{tool} failed for {target}:\n{output}");
    }

    /// <summary>From what the compiler has left in that folder.</summary>
    protected virtual int? CountHotLoop(string folder) => null;

    protected static int? Number(string output, string pattern) =>
        Regex.Match(output, pattern) is { Success: true } match ? int.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) : null;

    protected abstract KernelLanguage LanguageFor(bool isDouble);

    protected abstract string[] Arguments(string input);

    protected abstract RegisterUse Parse(string output);
}
