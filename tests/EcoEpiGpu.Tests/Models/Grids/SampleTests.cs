using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Tests.Plots;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Models.Grids;

public sealed class SampleTests : IDisposable
{
    // The species lives where r > d, which is a quarter of the box.
    private const string Toml = """
        parameters = { r = 1, d = 1, K = 1 }
        equations = { x = "x*(r - d - x/K)" }
        initial = { x = 1 }
        [sample]
        count = 1000
        r = { from = 0, to = 1 }
        d = { from = 0, to = 2 }
        K = { from = 0.1, to = 10, scale = "log" }
        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(false, 1024)]
    [InlineData(true, 1000)]
    [InlineData(true, 3)]
    public void Every_range_has_one_point_in_each_stratum(bool latin, int count) => Assert.All(Enumerable.Range(0, 64), range =>
    {
        var along = new SampleDesign(count, latin, Seed: 5).Along(range, 64);
        Assert.Equal(Enumerable.Range(0, count), Enumerable.Range(0, count).Select(cell => (int)(along(cell) * count)).Order());
    });

    // By chance alone, a square of 256 points is off by 16. Sobol's points are far more even than that, in every pair of dimensions.
    [Theory]
    [InlineData(false, 16_384, 8)]
    [InlineData(true, 16_384, 80)]
    public void Every_pair_of_ranges_is_covered_evenly(bool latin, int count, int slack)
    {
        const int Ranges = 24, Side = 8;
        int[][] strata = [.. Enumerable.Range(0, Ranges).Select(range => new SampleDesign(count, latin).Along(range, Ranges))
            .Select(along => Enumerable.Range(0, count).Select(cell => (int)(along(cell) * Side)).ToArray())];
        foreach (var (first, second) in strata.SelectMany((first, k) => strata.Take(k).Select(second => (first, second))))
        {
            var squares = first.Zip(second).CountBy(square => square).ToArray();
            Assert.Equal(Side * Side, squares.Length);
            Assert.All(squares, square => Assert.InRange(square.Value, 256 - slack, 256 + slack));
        }
    }

    // A stored sample's parameters follow from its cells' numbers, so these may never change.
    [Theory]
    [InlineData("", new[] { 0.54718692176965178, 1.7785381540042724, 1.1353984667479431 })]
    [InlineData("\nmethod = 'latin'\nseed = 7", new[] { 0.37098564863204958, 1.2199906015396118, 7.7113267465986954 })]
    public void The_points_are_part_of_the_format(string settings, double[] point)
    {
        var model = Model.Parse(Model.Parse(Toml + settings).ToToml());
        Assert.Equal(point, model.Grid.PointOf(777), (a, b) => Math.Abs(a - b) < 1e-14);
        Assert.NotEqual(point[0], Model.Parse(Toml + settings.Split("\nseed")[0] + "\nseed = 8").Grid.PointOf(777)[0], 1e-6);
    }

    [Fact]
    public void Shards_join_to_the_whole_sample_whose_shares_have_intervals()
    {
        string file = scratch.Write("m.toml", Toml);
        var whole = Ecoepi.Succeeds("sweep", file, "-o", scratch["whole.parquet"], "--no-plot", "--json").Json;
        foreach (string shard in (string[])["1/3", "2/3", "3/3"])
            Ecoepi.Succeeds("sweep", file, "-o", scratch["parts.parquet"], "--shard", shard);
        string printed = Ecoepi.Succeeds("merge", scratch["parts.shards"], "--no-plot").Out;

        AssertSameRows(scratch["whole.parquet"], scratch["parts.parquet"]);
        Assert.Empty(Duck.Query($"FROM {Sql(scratch["whole.parquet"])} WHERE abs(x_mean - greatest(0, K*(r - d))) > 1e-6"));
        var interval = whole["regimes"]![1]!["interval"]!;
        Assert.Equal(0.25 - 0.026, (double)interval[0]!, 0.01);
        Assert.Equal(0.25 + 0.028, (double)interval[1]!, 0.01);
        Assert.Contains("95% interval", printed);
    }

    [Theory]
    [InlineData(0, 10, 0, 0.2775)]
    [InlineData(0.5, 100, 0.4038, 0.5962)]
    public void An_interval_is_Wilsons(double share, int points, double low, double high)
    {
        Assert.Equal(low, IntervalEstimate.OfShare(share, points).Low, 1e-4);
        Assert.Equal(high, IntervalEstimate.OfShare(share, points).High, 1e-4);
    }

    [Fact]
    public void The_figure_shows_each_outcomes_share_along_each_parameter()
    {
        string map = Swept(Model.Parse(Toml.Replace("1000", "4096")), scratch["m.parquet"]);
        using var picture = new Picture(map);
        var alive = Palette.Of(Regime.Equilibrium);

        // The living are at the bottom, and their share is r/2, then 1 - d, and then a quarter whatever K is.
        Assert.All(new[] { (0, 0.9, 0.45), (1, 0.2, 0.6), (2, 0.1, 0.25), (2, 0.9, 0.25) }, place =>
        {
            var (panel, across, share) = place;
            Assert.Equal(alive, picture.At(across, share - 0.1, panel));
            Assert.Equal(Palette.Of(Regime.Extinction), picture.At(across, share + 0.1, panel));
        });
        Assert.Contains("median", MapFigure.Compose(map, new() { Color = "x_mean" }).Legend.Texts);
    }

    [Fact]
    public void A_file_may_replace_its_bases_sample_by_a_sweep_or_change_its_count()
    {
        scratch.Write("m.toml", Toml);
        Assert.Equal(5, Model.Load(scratch.Write("a.toml", "model = 'm.toml'\nsweep.r = { from = 0, to = 1, points = 5 }")).Grid.Cells);
        var smaller = Model.Load(scratch.Write("b.toml", "model = 'm.toml'\nsample.count = 10")).With("d", 1);
        Assert.Equal((10, 2), (smaller.Grid.Cells, smaller.Axes.Count));
    }

    [Theory]
    [InlineData("log\" }", "log\" }\n[sweep]\nr = { values = [1] }", "m.toml:9", "cannot have both")]
    [InlineData("count = 1000", "", "m.toml:4", "needs a count")]
    [InlineData("1000", "0", "m.toml:5", "whole number from 1")]
    [InlineData("1000", "9\nmethod = 'halton'", "m.toml:6", "\"sobol\" or \"latin\"")]
    [InlineData("1000", "9\nsed = 1", "m.toml:6", "Did you mean 'seed'")]
    [InlineData("to = 1 }", "to = 1, points = 5 }", "m.toml:6", "has no 'points'")]
    [InlineData("\nr = {", "\nq = {", "m.toml:6", "neither a parameter nor a state")]
    public void Bad_input_gets_a_located_message(string text, string slip, string place, string cause) =>
        AssertRefused(Ecoepi.Run("check", scratch.Write("m.toml", Toml.Replace(text, slip))), place, cause);

    [Fact]
    public void What_needs_a_grid_says_so()
    {
        string file = scratch.Write("m.toml", Toml), map = Swept(Model.Load(file), scratch["m.parquet"]);
        AssertRefused(Ecoepi.Run("sweep", file, "--refine", "-o", scratch["r.parquet"]), "[sample]");
        AssertRefused(Ecoepi.Run("sweep", file, "--axis", "r=0:1:5", "-o", scratch["r.parquet"]), "[sample]");
        AssertRefused(Ecoepi.Run("bifurcations", file, "--set", "K=1", "-o", scratch["b.png"]), "[sample]");
        AssertRefused(Ecoepi.Run("view", map), "[sample]");
        AssertRefused(Ecoepi.Run("plot", map, "--slice", "r=0.5"), "does not apply to a sample");
    }
}
