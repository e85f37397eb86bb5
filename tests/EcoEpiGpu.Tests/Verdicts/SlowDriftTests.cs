using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Skipping along a slow drift must end where the trajectory would.</summary>
public class SlowDriftTests
{
    // A litter pool that decomposers clear at a saturating rate, whose mean over the seasons is at most 1.
    [Theory]
    [InlineData(3, "cpu", Regime.Unbounded)]
    [InlineData(1.01, "cpu", Regime.Unbounded)]
    [InlineData(1.01, "reference", Regime.Unbounded)]
    [InlineData(0.999, "cpu", Regime.LimitCycle)]
    [InlineData(0.999, "reference", Regime.LimitCycle)]
    public void A_pool_grows_without_limit_exactly_when_its_input_exceeds_what_can_be_cleared(double input, string device, Regime regime)
    {
        string equations = FormattableString.Invariant($"C = {input} - (1 + 0.9*sin(t))*B*C/(1 + C); B = 1 - B");

        Assert.Equal(regime, Solve.One(Shorthand.Toml(equations, "1 1"), device).Regime);
    }

    [Fact]
    public void Three_species_that_collapse_at_different_rates_die_out_in_a_few_steps()
    {
        const string Chain = "x = x*(1 - x) - 1.95*x*y/(x + y); y = 2*x*y/(x + y) - 0.7*y - 0.15*y*z/(y + z); z = y*z/(y + z) - 0.5*z";

        var verdict = Solve.One(Shorthand.Toml(Chain, "0.6 0.3 0.1"));

        Assert.Equal(Regime.Extinction, verdict.Regime);
        Assert.InRange(verdict.Steps, 1, 1000);
    }

    [Theory]
    [InlineData("v/(1 + sqrt(v))^2", "cpu")]
    [InlineData("v/(1 + sqrt(v))^2", "reference")]
    [InlineData("sqrt(v)", "cpu")]
    [InlineData("v^0.7", "reference")]
    public void A_species_dies_with_its_feed_although_that_has_no_slope_at_zero(string feed, string device)
    {
        string equations = $"x = x*(1 - x - y); y = y*(0.1*x - 0.7); v = y - 0.2*v; w = 0.1*x*{feed} - 0.3*w";

        var verdict = Solve.One(Shorthand.Toml(equations, "0.5 0.9 0 0"), device);

        Assert.Equal((Regime.Equilibrium, "x"), (verdict.Regime, verdict.Survivors));
    }

    [Fact]
    public void Noise_about_a_focus_is_not_chaos()
    {
        var model = Model.Load(Repository.PathOf("benchmarks/literature/matching-alleles.toml")).With("c", -0.05).With("u", 1e-9);

        Assert.Equal(Regime.Equilibrium, Solve.Map(model).Single().Verdict.Regime);
    }

    [Fact]
    public void The_rate_of_a_forced_cycle_is_that_of_the_slowest_of_three_close_modes()
    {
        var model = Model.Load(Repository.PathOf("benchmarks/literature/evolving-virulence.toml")).With("amp", 0.08);

        Assert.All(Solve.Map(model.With(Axis.Linear("V", 0.198, 0.202, 32))), row => Near.Relative(-0.099, row.Verdict.Rate, 0.05));
    }

    // Its multiplier is 0.99987.
    [Fact]
    public void A_cycle_that_barely_attracts_has_the_same_range_from_every_start()
    {
        (string Name, double Value)[] values =
        [
            ("r", 3.3), ("beta", 1.2), ("m", 2.25), ("p", 0.3), ("e", 0.7), ("h1", 0.005), ("h2", 0.002), ("q", 0.001), ("lambda", 0.9),
            ("delta", 2), ("a", 2), ("y", 1), ("z", 1),
        ];
        var model = values.Aggregate(Model.Load("predator-disease-holling3"), (changed, one) => changed.With(one.Name, one.Value));

        Assert.All(Solve.Map(model.With(Axis.Linear("x", 0.9, 1.1, 32))), row => Near.Relative(0.46989607, row.Verdict.Max[2], 5e-4));
    }
}
