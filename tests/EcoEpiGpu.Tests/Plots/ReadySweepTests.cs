using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots;

public sealed class ReadySweepTests
{
    public static TheoryData<string> BuiltIn => [.. Model.BuiltInNames];

    [Theory]
    [MemberData(nameof(BuiltIn))]
    public void Every_built_in_model_has_a_ready_sweep_in_the_gallery(string name)
    {
        var sweep = Model.Load(Repository.PathOf($"configs/{name}.toml"));
        Assert.Equal(Model.Load(name).Description, sweep.Description);
        Assert.Equal(2, sweep.Axes.Count);

        string gallery = File.ReadAllText(Repository.PathOf("docs/gallery.md"));
        Assert.Contains($"ecoepi sweep configs/{name}.toml", gallery);
        Assert.Contains($"(images/{name}.png)", gallery);
        Assert.InRange(new FileInfo(Repository.PathOf($"docs/images/{name}.png")).Length, 1, 100_000);
    }
}
