using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Benchmarks.Registers;

/// <summary>Prints the registers and spills of each pass of some models, by the GPU makers' compilers.</summary>
internal static class RegisterReport
{
    /// <summary>RDNA 2, CDNA 2, Ada, Hopper, and Intel's Gen9, which unlike its Arc cards has double precision.</summary>
    private static readonly OfflineCompiler[] Compilers =
    [
        new AmdCompiler("gfx1030"), new AmdCompiler("gfx90a"), new NvidiaCompiler("sm_89"), new NvidiaCompiler("sm_90"),
        new IntelCompiler("skl"),
    ];

    private static readonly OrderedDictionary<string, Func<ModelPrograms, KernelProgram>> Passes = new()
    {
        ["first-pass"] = programs => programs.FirstPass(Precision.Double, new(Method.DormandPrince)).Program,
        ["first-pass-single"] = programs => programs.FirstPass(Precision.Single, new(Method.DormandPrince)).Program,
        ["first-pass-stiff"] = programs => programs.FirstPass(Precision.Double, new(Method.Rosenbrock)).Program,
        ["long-run"] = programs => programs.LongRun(new(Method.DormandPrince)).Program,
        ["long-run-stiff"] = programs => programs.LongRun(new(Method.Rosenbrock)).Program,
        ["floquet"] = programs => programs.Floquet(Method.Rosenbrock).Program,
        ["heteroclinic"] = programs => programs.Heteroclinic.Program,
    };

    /// <summary>Each word is a target, a pass, a built-in model or a model file. Where there is none of a kind, all are taken.</summary>
    public static bool Run(string[] words)
    {
        string[] Chosen(IEnumerable<string> all) => all.Any(words.Contains) ? [.. all.Where(words.Contains)] : [.. all];
        string[] targets = Chosen(Compilers.Select(compiler => compiler.Target)), passes = Chosen(Passes.Keys);
        string[] models = [.. words.Except(targets).Except(passes)];
        var compilers = Compilers.Where(compiler => targets.Contains(compiler.Target)).ToLookup(compiler => compiler.IsInstalled);
        foreach (var missing in compilers[false])
            Console.Error.WriteLine($"{missing.Target} is left out: it needs {missing.Package}.");
        if (!compilers[true].Any())
            return false;

        Console.WriteLine("Registers / bytes spilled / instructions in the hot loop, if nvdisasm is installed.\n");
        PrintRow(["Model", "Pass", .. compilers[true].Select(compiler => compiler.Target)]);
        PrintRow(Enumerable.Repeat("---", 2 + compilers[true].Count()));
        foreach (string name in models.Length > 0 ? models : BuiltInModels.Names)
        {
            var programs = ModelVariants.ForMap(File.Exists(name) ? Model.Load(name) : Swept(name)).First.Programs;
            foreach (string pass in passes.Where(pass => pass != "first-pass-single" || !programs.IsLarge))
            {
                var uses = compilers[true].AsParallel().AsOrdered().Select(compiler => compiler.Compile(Passes[pass](programs)));
                PrintRow([Path.GetFileNameWithoutExtension(name), pass, .. uses.Select(Cell)]);
            }
        }
        return true;
    }

    // A swept parameter takes a register, where a fixed one is a constant. So each model is given its ready-made sweep.
    private static Model Swept(string builtIn) => Model.Load(Checkout.PathOf($"configs/{builtIn}.toml"));

    private static string Cell(RegisterUse use) =>
        $"{(object?)use.Registers ?? "-"} / {use.SpillBytes}{(use.HotLoop is { } length ? $" / {length}" : "")}";

    private static void PrintRow(IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
