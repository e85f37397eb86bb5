using EcoEpiGpu.Plots;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots;

/// <summary>The tables and a picture that release 0.1.0 wrote, with no signature and no metadata beside them.</summary>
public sealed class ReleasedResultTests : IDisposable
{
    private readonly Scratch scratch = new();

    public ReleasedResultTests()
    {
        foreach (string file in Directory.GetFiles(Repository.PathOf("tests/EcoEpiGpu.Tests/Storage/Maps/format-1/results")))
            File.Copy(file, scratch[Path.GetFileName(file)]);
    }

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("run.csv", "time", "x")]
    [InlineData("branches.csv", "K", "x", "stable equilibrium: x+y")]
    [InlineData("curves.csv", "K", "d", "Hopf, supercritical")]
    [InlineData("comparison.parquet", "K", "d", "not refuted")]
    public void Its_tables_can_be_drawn(string table, string across, string up, params string[] entries)
    {
        Ecoepi.Succeeds("plot", scratch[table], "--dpi", "50");

        var figure = MapFigure.Compose(scratch[table], new());
        Assert.Equal((across, up), (figure.Panels.First().X.Title, figure.Panels.First().Y.Title));
        Assert.Superset(entries.ToHashSet(), figure.Legend.Texts.ToHashSet());
    }

    [Fact]
    public void A_comparison_gets_its_log_axis_back() =>
        Assert.Equal(0.5, MapFigure.Compose(scratch["comparison.parquet"], new()).Panels.First().X.Fraction(Math.Sqrt(2)), 1e-9);

    [Fact]
    public void Its_Parquet_tables_are_known_as_its_own_and_an_unsigned_picture_is_not()
    {
        string[] sweep = ["sweep", scratch["prey.toml"], "--device", "cpu", "--dpi", "50", "-o", scratch["map.parquet"]];
        MapFiles.AssertRefused(Ecoepi.Run(sweep), "--force");
        File.Delete(scratch["map.png"]);

        Ecoepi.Succeeds(sweep);
        Ecoepi.Succeeds("compare", scratch["map.parquet"], "--no-plot", "-o", scratch["comparison.png"]);
    }
}
