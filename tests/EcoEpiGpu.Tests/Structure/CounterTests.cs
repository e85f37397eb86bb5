using EcoEpiGpu.Structure;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Structure;

public sealed class CounterTests : IDisposable
{
    private const string Endemic = "S = 0.1*(1 - S) - b*S*I; I = b*S*I - I; C = b*S*I";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("x = x*(1 - x) - 0.3*x; C = 0.3*x", "0.1 0", 0.21)]
    // On a Lotka-Volterra cycle, the mean of xy is the product of the means.
    [InlineData("x = x*(1.5 - y); y = y*(x - 3); C = x*y", "1 1 0", 4.5)]
    [InlineData("x = x*(1 - x) - if(mod(t, 2) < 0.2, 5, 0)*x; C = x", "1 0", 0.5)]
    [InlineData("x = 1 - x - if(mod(t, 2) < 0.002, 1, 0)*x; C = if(mod(t, 2) < 0.002, 1, 0)", "1 0", 0.001)]
    [InlineData("S = 0.1 - if(S > 0, 1, 0); R = if(S > 0, 1, 0) - R; C = if(S > 0, 1, 0)", "1 0 0", 0.1)]
    [InlineData("I = 3*(1 - I)*I - I; C = 3*(1 - I)*I", "0.1 0", 2.0 / 3)]
    public void The_gain_is_the_mean_rate_on_the_attractor(string equations, string start, double gain) =>
        Assert.All(["cpu", "reference"], device =>
    {
        var verdict = Solve.One(Shorthand.Toml(equations, start), device);
        Near.Relative(gain, verdict.Gain[^1], 1e-4);
        Assert.Equal(double.NaN, verdict.Mean[^1]);
        Assert.DoesNotContain("C", verdict.Survivors + verdict.Extinct);
    });

    [Fact]
    public void A_counter_that_stops_keeps_its_final_count()
    {
        var verdict = Solve.One(Shorthand.Toml("x = -2*x; y = y*(1 - y); C = x^2", "2 1 1"));
        Assert.Equal(("y", "x", 0), (verdict.Survivors, verdict.Extinct, verdict.Gain[2]));
        Near.Relative(2, verdict.Mean[2], 1e-6);
    }

    [Fact]
    public void A_tally_that_falls_is_no_counter()
    {
        var verdict = Solve.One(Shorthand.Toml("species x; x = x*(1 - x); L = 0.5 - x", "0.1 0"));
        Assert.Equal(Regime.Unbounded, verdict.Regime);
    }

    [Fact]
    public void A_rate_with_a_period_of_its_own_gives_no_gain()
    {
        var verdict = Solve.One(Shorthand.Toml("x = x*(1 - x); C = x*(1 + sin(t))", "0.1 0"));
        Assert.Equal((Regime.Equilibrium, 0), (verdict.Regime, verdict.Gain.Count));
    }

    [Fact]
    public void The_map_has_the_gain_and_the_analysis_leaves_the_counter_out()
    {
        string file =
            scratch.Write("m.toml", Shorthand.Toml(Endemic, "0.9 0.1 0", "[parameters]\nb = 2\n[outputs]\nC_gain = \"b\"\nall = \"C\""));
        Ecoepi.Succeeds("sweep", file, "--axis", "b=0.5:2:2", "-o", scratch["m.parquet"]);
        var gains = Duck.Query($"SELECT C_gain, round(C_gain_, 6) FROM {MapFiles.Sql(scratch["m.parquet"])}");
        Assert.Equal([[0.5, 0.0], [2.0, 0.05]], gains);

        var endemic = Ecoepi.Succeeds("equilibria", file, "--json").Json["equilibria"]!.AsArray()[^1]!;
        Assert.Equal(("S+I", true), ((string)endemic["survivors"], (bool)endemic["stable"]));
        var diagram = Ecoepi.Succeeds("bifurcations", file, "--axis", "b=0.5:2:9", "-o", scratch["b.png"]);
        Assert.Contains("transcritical", diagram.Out);
    }

    [Fact]
    public void Births_and_deaths_are_counters_although_their_difference_is_conserved()
    {
        var model = Model.Parse(Shorthand.Toml("x = x - x^2; B = x; D = x^2", "0.1 0 0"));
        Assert.Equal([1, 2], model.Structure.Counters);
    }

    [Fact]
    public void A_counter_with_nothing_to_count_is_still_one()
    {
        const string Effort = "[parameters]\nE = 1\n[sweep]\nE = { from = 0, to = 0.5, points = 2 }";
        var map = Solve.Map(Model.Parse(Shorthand.Toml("x = x*(1 - x) - E*x; C = E*x", "1 0", Effort)));
        Assert.Equal([("", 0), ("", 0.25)], map.Select(row => (row.Verdict.Extinct, Math.Round(row.Verdict.Gain[1], 6))));
    }
}
