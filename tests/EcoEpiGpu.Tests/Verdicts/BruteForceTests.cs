using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

public class BruteForceTests
{
    [Theory]
    [InlineData("allee-prey")]
    [InlineData("ratio-dependent")]
    [InlineData("stage-structure")]
    [InlineData("waning-immunity")]
    public void An_example_map_has_the_labels_of_very_long_runs(string name)
    {
        string[] lines = File.ReadAllLines(Repository.Answer($"examples/{name}.txt"));
        var legend = lines.TakeWhile(line => line.Length > 0).ToDictionary(line => line[0], line => line[4..]);
        string cells = string.Concat(lines.Skip(legend.Count));

        var rows = Solve.Map(Model.Load(Repository.PathOf($"configs/examples/{name}.toml")));

        Assert.Equal(cells.Length, rows.Length);
        Assert.All(
            rows.Where(row => cells[(int)row.Cell] != '?'),
            row => Assert.Equal(legend[cells[(int)row.Cell]], $"{row.Verdict.Regime.Name()} {row.Verdict.Survivors}".Trim()));
    }

    [Theory]
    [InlineData("a section that the orbit only grazes", "food-chain", "b1=2.9304347826086956", "d2=0.013043478260869566", 58.22665)]
    [InlineData("a predator that is dying but still felt", "food-chain", "b1=5.178260869565218", "d2=0.014173913043478261", 25.27893)]
    [InlineData("32 returns, nearly repeating after 16", "four-competitors", "s=1.0434782608695652", "r4=1.365217391304348", 1404.178)]
    [InlineData("a conserved total, extrapolated", "waning-immunity", "beta=82.96296296296296", "omega=0.12407407407407407", 13.10425)]
    [InlineData("a conserved total, projective steps", "waning-immunity", "beta=57.03703703703704", "omega=0.1611111111111111", 8.23979)]
    public void The_least_period_is_that_of_a_very_long_run(string trap, string name, string first, string second, double period)
    {
        var run = Ecoepi.Succeeds(
            "classify", Repository.PathOf($"configs/examples/{name}.toml"), "--set", first, "--set", second, "--device", "cpu", "--json");

        Near.Relative(period, (double?)run.Json["period"], 1e-5, trap);
    }

    [Fact]
    public void A_slow_approach_to_a_long_cycle_is_no_torus()
    {
        // Shooting finds a cycle of period 320.89 here, with a multiplier of 0.974.
        string file = Repository.PathOf("configs/predator-disease-holling3.toml");
        var model = Model.Parse($"model = '{file}'\n[solver]\nmax_steps = 1e6").With("lambda", 1.3).With("m", 6.12280701754386);

        Assert.Contains(Assert.Single(Solve.Map(model)).Verdict.Regime, (Regime[])[Regime.LimitCycle, Regime.Undecided]);
    }

    [Fact]
    public void Returns_that_lengthen_far_from_any_saddle_are_not_heteroclinic()
    {
        var model = Model.Load("predator-disease-holling2").With("m", 1.383838).With("lambda", 0.4676768);

        var verdict = Assert.Single(Classifier.Classify(model));

        Assert.Equal((Regime.LimitCycle, "x+y"), (verdict.Regime, verdict.Survivors));
    }
}
