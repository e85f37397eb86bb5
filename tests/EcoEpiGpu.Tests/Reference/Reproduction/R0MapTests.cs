using EcoEpiGpu.Plots;
using EcoEpiGpu.Tests.Plots;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Reference.Reproduction;

public sealed class R0MapTests : IDisposable
{
    private const string Sir = """
        infected = ["I"]
        parameters = { beta = 1, gamma = 0.5 }
        equations = { S = "1 - beta*S*I - S", I = "beta*S*I - gamma*I" }
        initial = { S = 1, I = 0.1 }

        """;

    private const string Grid = "sweep = { beta = { from = 0, to = 2, points = 41 }, gamma = { from = 0.11, to = 2.11, points = 41 } }\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // The infection acts on nothing and cannot grow for ever, so it persists exactly where it can invade. Where it does not, the kernels'
    // own invasion rate says so, and they know nothing of R0.
    [Theory]
    [InlineData("S*(1 - S/K) - S*Y/(1 + S)", "beta*S*I")]
    [InlineData("S*(1 - S/K) - S*Y/(3 + S)", "beta*(1 + 0.8*cos(t))*S*I")]
    public void R0_is_above_one_exactly_where_the_invasion_rate_is_positive(string prey, string incidence)
    {
        string equations = $"S = {prey}; Y = Y*(S/(1 + S) - 0.5); E = {incidence} - (0.7 + 0.2*Y + E)*E; I = 0.6*E - (0.4 + 0.3*Y)*I";
        var rows = Solve.Map(Model.Parse(R0Tests.Toml("E I", equations, "1 0.5 0.1 0.1", """
            [parameters]
            K = 1
            beta = 1
            [sweep]
            K = { from = 0.6, to = 4.7, points = 12 }
            beta = { from = 0.2, to = 2.5, points = 16 }
            """)));

        Assert.All(rows, row => Assert.Equal(row.Verdict.R0!.Value > 1, row.Verdict.Survivors.Contains('I')));
        Assert.InRange(rows.Count(row => row.Verdict.R0 > 1 && row.Verdict.Regime == Regime.LimitCycle), 10, rows.Length - 10);
    }

    [Fact]
    public void It_is_a_column_that_outputs_may_use_and_that_survives_sharding()
    {
        string file = scratch.Write("m.toml", Sir + Grid + "outputs = { herd = '1 - 1/R0' }");
        Ecoepi.Succeeds("sweep", file, "--shard", "1/2", "-o", scratch["m.parquet"]);
        Ecoepi.Succeeds("sweep", file, "--shard", "2/2", "-o", scratch["m.parquet"]);
        Ecoepi.Succeeds("merge", scratch["m.shards"], "--no-plot");

        var right = Duck.Query($"""
            SELECT count(*) FROM {Sql(scratch["m.parquet"])}
            WHERE abs(R0 - beta/gamma) < 1e-9 AND R0_reason IS NULL AND (beta = 0 OR abs(herd - (1 - gamma/beta)) < 1e-9)
            """);
        Assert.Equal(41L * 41, right.Single()[0]);
    }

    [Fact]
    public void A_name_of_the_users_own_keeps_its_meaning()
    {
        var verdict = Ecoepi.Succeeds("classify", scratch.Write("m.toml", Sir + "outputs = { R0 = '7' }"), "--json").Json;
        Assert.Equal(7, (double)verdict["R0"]!);
        Near.Relative(2, (double)verdict["R0_"]!, 1e-9);
    }

    [Fact]
    public void The_start_of_an_infected_state_may_be_swept()
    {
        var model = Model.Parse(R0Tests.Toml("I", "S = -S*I; I = S*I - 0.5*I", "'2-I' 0.1")).With(Axis.Values("I", 0.5, 1));
        Assert.Equal([3, 2], Solve.Map(model).Select(row => row.Verdict.R0));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_threshold_is_drawn_where_it_lies(bool refine)
    {
        // Without a case to begin with the regime is the same everywhere, and the line is all that there is to see.
        string map = Swept(Model.Parse(Sir + Grid).With("I", 0), scratch["m.parquet"], new() { Refine = refine });
        using Picture lined = new(map), bare = new(map, new FigureOptions { Dpi = 144, Outlines = [] });
        Assert.Contains(lined.Figure.Legend.Texts, text => text.Contains("> 1"));
        Assert.True(lined.Within(0.53, 0.58, 0.48, 0.52).Count > 1);
        Assert.Single(lined.Within(0.7, 0.8, 0.2, 0.3));
        Assert.Single(bare.Within(0.53, 0.58, 0.48, 0.52));
    }

    [Fact]
    public void Check_prints_the_split_and_classify_says_why_there_is_none()
    {
        string file = scratch.Write("m.toml", Sir + "solver.max_steps = 1e4");
        Assert.Matches(@"I +beta\*S\*I +-gamma\*I", Ecoepi.Succeeds("check", file).Out);
        Assert.Contains("R0 = 2, so a rare infection spreads.", Ecoepi.Succeeds("classify", file).Out);
        Assert.Contains("not defined, because the infected do not die out", Ecoepi.Succeeds("classify", file, "--set", "gamma=0").Out);
    }

    [Theory]
    [InlineData("[\"I\"]", "[\"J\"]", "m.toml:1", "'J' is not a state")]
    [InlineData("[\"I\"]", "[\"S\"]", "m.toml:3", "no disease-free state")]
    [InlineData("- gamma*I", "- gamma*I + 0.01", "m.toml:3", "at the rate 0.01")]
    [InlineData("initial", "new_infections = { S = 'S*I' }\ninitial", "m.toml:4", "'S' is not listed under 'infected'")]
    [InlineData("initial", "new_infections = { I = 'beta*S' }\ninitial", "m.toml:4", "must be 0 when")]
    [InlineData("initial", "new_infections = { I = 'bta*S*I' }\ninitial", "m.toml:4", "Did you mean 'beta'")]
    public void Bad_input_gets_a_located_message(string text, string slip, string place, string cause)
    {
        string file = scratch.Write("m.toml", Sir.Replace(text, slip) + Grid);
        AssertRefused(Ecoepi.Run("check", file), place, cause);
        AssertRefused(Ecoepi.Run("sweep", file, "-o", scratch["m.parquet"]), place, cause);
        Assert.Equal(["m.toml"], Names(scratch.Folder));
    }
}
