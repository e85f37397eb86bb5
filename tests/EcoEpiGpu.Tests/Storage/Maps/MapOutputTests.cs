using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Storage.Outputs;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Storage.Maps;

public sealed class MapOutputTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("map.parquet")]
    [InlineData("map.csv", "map.csv.json")]
    public void A_map_is_replaced_by_its_own_sweep_but_by_another_only_with_force(string map, params string[] beside)
    {
        Assert.Equal(0, Sweep(map).Status);
        Assert.Equal(0, Sweep(map, "--threads", "1").Status);
        byte[] before = File.ReadAllBytes(scratch[map]);

        AssertRefused(Sweep(map, "--set", "a=2"), "it has `a = 1`, not `a = 2`", "--force");
        Assert.Equal(before, File.ReadAllBytes(scratch[map]));

        Assert.Equal(0, Sweep(map, "--set", "a=2", "--force").Status);
        Assert.NotEqual(before, File.ReadAllBytes(scratch[map]));
        Assert.Equal(["chain.toml", map, .. beside], Names(scratch.Folder));
    }

    [Fact]
    public void A_refined_map_does_not_replace_a_full_one()
    {
        Sweep("map.parquet");
        AssertRefused(Sweep("map.parquet", "--refine"), "it lacks --refine");
    }

    [Theory]
    [InlineData("notes")]
    [InlineData("data.csv")]
    public void A_file_that_is_no_map_is_left_alone(string name)
    {
        scratch.Write(name, "field,notes\n");
        AssertRefused(Sweep(name), "--force");
        Assert.Equal("field,notes\n", File.ReadAllText(scratch[name]));
    }

    [Fact]
    public void Two_runs_cannot_write_one_output()
    {
        using (new MapOutput(scratch["map.parquet"], FoodChain.Header(), new OutputRule(Maker.Sweep)))
        {
            AssertRefused(Sweep("map.parquet", "--force"), "another run is writing");
            Assert.Equal(0, Sweep("other.parquet").Status);
        }
        Assert.Equal(0, Sweep("map.parquet").Status);
    }

    [Fact]
    public void A_CSV_map_has_the_columns_and_values_of_the_Parquet_one()
    {
        // So few steps leave cells undecided, with a reason that has commas in it.
        var model = Model.Parse(FoodChain.Toml() + "[solver]\nmax_steps = 40");
        string parquet = Sql(Swept(model, scratch["map.parquet"], new() { Refine = true }));
        string csv = Sql(Swept(model, scratch["map.csv"], new() { Refine = true }));
        Assert.NotEqual(0L, Duck.Query($"SELECT count(*) FROM {parquet} WHERE reason LIKE '%,%'")[0][0]);
        Assert.Equal(Duck.Query($"DESCRIBE FROM {parquet}").Select(row => row[0]), Duck.Query($"DESCRIBE FROM {csv}")
            .Select(row => row[0]));
        AssertSameTable(
            $"(SELECT * REPLACE (nullif(survivors, '') AS survivors, nullif(extinct, '') AS extinct) FROM {parquet})",
            $"read_csv({csv}, types = {{'period': 'DOUBLE'}})");
    }

    [Fact]
    public void A_large_CSV_map_is_refused_before_any_work()
    {
        AssertRefused(Sweep("map.csv", "--axis", "r=1:2:100000"), "1,000,000 rows, and this sweep has 1,200,000", "map.parquet");
        Assert.Equal(["chain.toml"], Names(scratch.Folder));
    }

    [Theory]
    [InlineData("map.parquet")]
    [InlineData("map.csv")]
    public void The_picture_goes_beside_the_map(string map)
    {
        var run = Ecoepi.Succeeds("sweep", FoodChain.File(scratch), "-o", scratch[map], "--json");
        Assert.Equal((scratch[map], scratch["map.png"]), ((string)run.Json["map"], (string)run.Json["figure"]));
        Assert.Equal("PNG"u8.ToArray(), File.ReadAllBytes(scratch["map.png"])[1..4]);
        Assert.Equal(run.Json["metadata"] is null ? 3 : 4, Names(scratch.Folder).Length);
    }

    [Fact]
    public void A_picture_that_cannot_be_written_is_noticed_before_any_work()
    {
        Directory.CreateDirectory(scratch["map.png"]);
        AssertRefused(Ecoepi.Run("sweep", FoodChain.File(scratch), "-o", scratch["map.parquet"]), "map.png");
        Assert.Equal(["chain.toml", "map.png"], Names(scratch.Folder));
    }

    [Fact]
    public void A_failure_to_draw_does_not_lose_the_map()
    {
        using var error = new StringWriter();
        var terminal = new Terminal(TextWriter.Null, error, false, CancellationToken.None);
        using var files = new OutputFiles(terminal, new OutputRule(Maker.Sweep), scratch["map.parquet"], scratch["map.png"]);
        Directory.CreateDirectory(scratch["map.png"]);
        EcoEpiGpu.Sweep.Run(FoodChain.Model(), files.Table, new(), null, CancellationToken.None, map => files.DrawFrom(map, new()));
        Assert.Null(files.Figure);
        Assert.Contains("could not be drawn", error.ToString());
        Assert.Equal(144L, Duck.Query($"SELECT count(*) FROM {Sql(scratch["map.parquet"])}")[0][0]);
    }

    private Ecoepi Sweep(string map, params string[] more) =>
        Ecoepi.Run(["sweep", FoodChain.File(scratch), "--device", "cpu", "--no-plot", "-o", scratch[map], .. more]);
}
