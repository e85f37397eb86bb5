using EcoEpiGpu.Benchmarks.Registers;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

/// <summary>A few kernels through their makers' own compilers, which take seconds for each. The benchmark compiles them all.</summary>
[Trait("Tier", "Slow")]
public class OfflineCompilerTests
{
    private static readonly Lazy<KernelProgram> Pollution =
        new(() => FirstPass(Model.Load(Repository.PathOf("configs/pollution.toml")), Precision.Double));

    [SkippableTheory]
    [InlineData("gfx1030")]
    [InlineData("gfx90a")]
    public void AMD_keeps_the_pollution_model_in_registers(string target) =>
        Assert.Equal(0, Installed(new AmdCompiler(target)).Compile(Pollution.Value).SpillBytes);

    [SkippableTheory]
    [InlineData("sm_89")]
    [InlineData("sm_90")]
    public void So_does_NVIDIA(string target) => Assert.Equal(0, Installed(new NvidiaCompiler(target)).Compile(Pollution.Value).SpillBytes);

    [SkippableTheory]
    [InlineData("skl", true)]
    [InlineData("dg2-g10", false)]
    public void Intel_keeps_a_small_model_in_registers(string target, bool isDouble)
    {
        var compiler = Installed(new IntelCompiler(target));
        var logistic = Model.Parse(Shorthand.Toml("x = x*(1 - x)", "0.1"));

        Assert.Equal(0, compiler.Compile(FirstPass(logistic, isDouble ? Precision.Double : Precision.Single)).SpillBytes);
    }

    [SkippableFact]
    public void A_kernel_that_is_refused_fails_with_the_log()
    {
        var withoutDouble = Installed(new IntelCompiler("dg2-g10"));

        Assert.Contains("cl_khr_fp64", Assert.Throws<InvalidOperationException>(() => withoutDouble.Compile(Pollution.Value)).Message);
    }

    private static OfflineCompiler Installed(OfflineCompiler compiler)
    {
        SystemPackage.Require(compiler.IsInstalled, compiler.Package);
        return compiler;
    }

    private static KernelProgram FirstPass(Model model, Precision precision) =>
        ModelVariants.ForMap(model).First.Programs.FirstPass(precision, new(Method.DormandPrince)).Program;
}
