using EcoEpiGpu.Kernels.Backends.Gpu.Compiling;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Kernels.Backends.Gpu;

public sealed class KernelCacheTests : IDisposable
{
    private readonly Scratch scratch = new();

    [Theory]
    [InlineData("cut")]
    [InlineData("changed")]
    [InlineData("emptied")]
    [InlineData("another kernel's")]
    public void A_damaged_file_is_written_again(string damage)
    {
        var cache = new KernelCache(scratch["cache"]);
        cache.Get("key", () => "the kernel's text");
        string file = Directory.GetFiles(scratch["cache"]).Single();
        Assert.Equal("the kernel's text", cache.Get("key", () => "written again"));
        Assert.Equal("another text", cache.Get("another key", () => "another text"));

        byte[] bytes = File.ReadAllBytes(file);
        File.WriteAllBytes(file, damage switch
        {
            "cut" => bytes[..^1],
            "changed" => [.. bytes[..^1], (byte)'!'],
            "emptied" => [],
            _ => File.ReadAllBytes(Directory.GetFiles(scratch["cache"]).Single(other => other != file)),
        });

        Assert.Equal("written again", cache.Get("key", () => "written again"));
        Assert.Equal("written again", cache.Get("key", () => "a third time"));
    }

    [Fact]
    public void A_folder_that_cannot_be_made_only_costs_time() =>
        Assert.Equal("text", new KernelCache(scratch.Write("a file", "in the way")).Get("key", () => "text"));

    [Fact]
    public void A_fingerprint_changes_with_the_program_and_with_nothing_else()
    {
        static string Of(string equation, Method method = Method.DormandPrince) => Fingerprint.Of(
            ModelVariants.ForMap(Model.Parse(Shorthand.Toml(equation, "0.1"))).First.Programs.FirstPass(Precision.Double, new(method))
                .Program);
        string first = Of("x = x*(1 - 0.3*x)");
        string[] others = [Of("x = x*(1 - 0.30000000000000004*x)"), Of("x = x*(1 - 0.3*x^2)"), Of("x = x*(1 - 0.3*x)", Method.Rosenbrock)];

        Assert.DoesNotContain(first, others);
        Assert.Equal(first, Of("other = other*(1 - 0.3*other)"));
    }

    public void Dispose() => scratch.Dispose();
}
