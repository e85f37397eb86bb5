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

    [Fact]
    public void Noise_about_a_focus_is_not_chaos()
    {
        var model = Model.Load(Repository.PathOf("benchmarks/literature/matching-alleles.toml")).With("c", -0.05).With("u", 1e-9);

        Assert.Equal(Regime.Equilibrium, Solve.Map(model).Single().Verdict.Regime);
    }

    [Fact]
    public void The_rate_of_a_forced_cycle_is_that_of_the_slowest_of_three_close_modes()
    {
        var model = Model.Load(Repository.PathOf("benchmarks/literature/evolving-virulence.toml")).With("V", 0.2).With("amp", 0.08);

        Near.Relative(-0.099, Solve.Map(model).Single().Verdict.Rate, 0.1);
    }
}
