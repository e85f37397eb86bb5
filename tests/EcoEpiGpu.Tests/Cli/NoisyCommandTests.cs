using System.Text.Json.Nodes;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Cli;

/// <summary>What each command makes of a model with noise.</summary>
public sealed class NoisyCommandTests : IDisposable
{
    private const string Logistic = "x = x*(r - x) + sigma*x*dW", Values = "[parameters]\nr = 1\nsigma = 0.5\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // By reflection, Brownian motion has passed 1 twice as often as it ends beyond it. Feller's diffusion is lost with chance exp(-x/t).
    [Theory]
    [InlineData("x = dW", "0", "x > 1", 0.31731, 0, 1)]
    [InlineData("x = dW", "0", "x > 1 and t >= 1", 0.15866, 0, 1)]
    [InlineData("x = dW", "0", "x > 0.5 and t == 0.25", 0.15866, 0, 1)]
    [InlineData("x = dW", "0", "x > 0.5 and t <= 0.2501", 0.31741, 0, 1)]
    [InlineData("x = sqrt(2*x)*dW", "1", "x <= 0", 0.36788, 1, 1.41421)]
    [InlineData("x = 0.5*x + 0.5*x*dW", "1", "x < 0.7", 0.2482, 1.64872, 0.87867)]
    public void A_risk_is_the_share_of_paths_on_which_it_ever_held(
        string rate, string start, string risk, double share, double mean, double sd)
    {
        string file = Write(rate, $"[outputs]\nrisk = '{risk}'\n[solver]\nuntil = 1\nreplicates = 20000", start);
        Ecoepi.Succeeds("sweep", file, "--no-plot", "-o", scratch["map.parquet"]);
        double[] row =
            [.. Duck.Query($"SELECT risk, risk_low, risk_high, x_final, x_sd FROM '{scratch["map.parquet"]}'")[0].Cast<double>()];

        Assert.Equal(share, row[0], 0.012);
        Near.Relative(2 * 1.96 * Math.Sqrt(share * (1 - share) / 20000), row[2] - row[1], 0.05);
        Assert.Equal(mean, row[3], 0.03);
        Near.Relative(sd, row[4], 0.03);
    }

    [Theory]
    [InlineData("x = -x + dW^2", "", "m.toml:3:", "not linear in the noise 'dW'")]
    [InlineData("x = -x + x*dW1*dW2", "", "m.toml:3:", "not linear")]
    [InlineData("x = -x + randn()", "", "m.toml:2:", "wiener")]
    [InlineData("x = -delay(x, 1) + dW", "", "m.toml:", "cannot go with delays")]
    [InlineData("x = -x + dW", "[[pulses]]\nwhen = 'x > 1'\nx = '0'", "m.toml:", "set off by a condition")]
    [InlineData("x = -x + dW", "[outputs]\no = 'dW'", "m.toml:7:", "an output cannot hold the noise")]
    [InlineData("x = -x + dW", "[solver]\nrtol = 1e-9", "m.toml:7:", "no meaning with noise")]
    public void What_has_no_meaning_is_refused_at_its_place(string equations, string rest, string place, string cause)
    {
        var run = Ecoepi.Run("classify", Write(equations, rest));
        Assert.Equal(2, run.Status);
        Assert.Contains(place, run.Error);
        Assert.Contains(cause, run.Error);
    }

    [Theory]
    [InlineData("equilibria")]
    [InlineData("prove")]
    [InlineData("bifurcations", "--axis", "r=1:2:3")]
    [InlineData("compare", "--axis", "r=1:2:3")]
    [InlineData("simulate", "--until", "1", "--equilibria")]
    public void A_command_that_cannot_serve_noise_says_so(params string[] words)
    {
        string[] output = words.Length > 1 ? ["-o", scratch["out.png"]] : [];
        var run = Ecoepi.Run([words[0], Write(Logistic, Values), .. words[1..], .. output]);
        Assert.Equal(words[0] == "prove" ? 0 : 2, run.Status);
        Assert.Contains("noise", run.Error + run.Out);
    }

    [Fact]
    public void Shards_merge_to_the_rows_of_one_run()
    {
        string[] sweep = ["sweep", Write(Logistic, Values), "--axis", "sigma=0:2:41", "--no-plot", "-o"];
        Ecoepi.Succeeds([.. sweep, scratch["whole.parquet"]]);
        Ecoepi.Succeeds([.. sweep, scratch["1.parquet"], "--shard", "1/2"]);
        Ecoepi.Succeeds([.. sweep, scratch["2.parquet"], "--shard", "2/2"]);
        Ecoepi.Succeeds("merge", scratch["1.parquet"], scratch["2.parquet"], "-o", scratch["merged.parquet"]);

        using var merged = new MapReader(scratch["merged.parquet"]);
        Assert.Equal(
            Duck.Query($"SELECT x_sd FROM '{scratch["whole.parquet"]}'").Select(row => (double)row[0]),
            merged.Rows().Select(row => row.Verdict.StandardDeviation[0]));
        Assert.Equal(Duck.Query($"FROM '{scratch["whole.parquet"]}'"), Duck.Query($"FROM '{scratch["merged.parquet"]}'"));
    }

    [Fact]
    public void Sensitivity_ranks_the_noise_too()
    {
        string file = Write(Logistic, $"{Values}[sample]\ncount = 64\nr = {{ from = 1, to = 1.5 }}\nsigma = {{ from = 0.2, to = 1 }}");
        Ecoepi.Succeeds("sensitivity", file, "--of", "x_mean", "--no-plot", "-o", scratch["s.csv"]);
        var effects = Duck.Query($"SELECT prcc FROM '{scratch["s.csv"]}' ORDER BY parameter").Select(row => (double)row[0]).ToArray();

        Assert.True(effects is [> 0.9, < -0.9]);
    }

    [Fact]
    public void Simulate_writes_paths_with_the_right_spread()
    {
        string file = Write("x = -2*x + dW", "[solver]\nreplicates = 4000", "0");
        Ecoepi.Succeeds("simulate", file, "--until", "3", "--points", "7", "-o", scratch["run.csv"]);
        var row = Duck.Query($"SELECT count(DISTINCT path), stddev(x) FROM '{scratch["run.csv"]}' WHERE t = 3")[0];

        Assert.Equal(4000L, row[0]);
        Near.Relative(0.5, (double)row[1], 0.04);
    }

    [Fact]
    public void XPPAUTs_wiener_is_a_noise()
    {
        string file = scratch.Write("m.ode", "wiener w\nx'=x*(1-x)+0.8*x*w\ninit x=0.5\ndone\n");
        JsonNode verdict = Ecoepi.Succeeds("classify", file, "--json").Json;

        Assert.Equal("stationary", (string)verdict["regime"]);
        Near.Relative(0.68, (double)verdict["x_mean"], 0.03);
    }

    [Theory]
    [InlineData("x = -x + dW", "[solver]\nreplicates = 3", 3)]
    [InlineData("x = -x", "", 1)]
    public void The_library_gives_a_path_for_each_replicate_and_simulates_the_first(string equations, string rest, int count)
    {
        var model = Model.Load(Write(equations, rest));
        double[] ends = [.. Trajectory.Paths(model, until: 1, points: 11).Select(path => path.States[^1][0])];

        Assert.Equal((count, count), (ends.Length, ends.Distinct().Count()));
        Assert.Equal(ends[0], Trajectory.Simulate(model, until: 1, points: 11).States[^1][0]);
    }

    private string Write(string equations, string rest, string start = "0.5") =>
        scratch.Write("m.toml", Shorthand.Toml(equations, start, rest));
}
