using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Equilibria;

/// <summary>The fixed points of maps, against closed forms.</summary>
public sealed class FixedPointTests
{
    internal const string Discrete = "time = \"discrete\"";
    internal const string Ricker = "N = N*exp(r*(1 - N/10))";

    [Theory]
    [InlineData(0.5, "stable node")]
    [InlineData(1, "stable node")]
    [InlineData(1.6, "stable node")]
    [InlineData(2, "neutral")]
    [InlineData(2.6, "unstable node")]
    public void A_fixed_point_is_stable_inside_the_unit_circle(double r, string kind)
    {
        var found = Of(Ricker, FormattableString.Invariant($"r = {r}"));

        Assert.Equal(["unstable node", kind], found.Select(point => point.Kind));
        Assert.Equal(r, found[0].Found.InvasionRate(0), 1e-12);
        Assert.Equal(1 - r, Assert.Single(found[1].Eigenvalues).Real, 1e-12);
    }

    [Fact]
    public void Nicholson_and_Bailey_spiral_outwards()
    {
        var inside = Of("H = 2*H*exp(-0.1*P); P = H*(1 - exp(-0.1*P))")[^1];

        Assert.Equal("unstable focus", inside.Kind);
        Near.Relative(10 * Math.Log(2), inside.State["P"], 1e-12);
        Near.Relative(Math.Sqrt(2 * Math.Log(2)), inside.Eigenvalues[0].Magnitude, 1e-12);
    }

    [Fact]
    public void The_largest_modulus_leads()
    {
        var saddle = Of("x = 1 - 1.4*x^2 + y; y = 0.3*x", head: "species = []")[^1];

        double slope = 1.4 * (Math.Sqrt(0.49 + 5.6) - 0.7) / 2.8, root = Math.Sqrt((slope * slope) + 0.3);
        Assert.Equal("saddle", saddle.Kind);
        Assert.Equal(-slope - root, saddle.Eigenvalues[0].Real, 1e-12);
        Assert.Equal(-slope + root, saddle.Eigenvalues[1].Real, 1e-12);
    }

    [Fact]
    public void A_conserved_total_and_a_counter_add_no_multiplier()
    {
        const string Cases = "S*(1 - exp(-0.2*I))";
        var found = Of($"S = S - {Cases} + 0.05*R; I = 0.8*I + {Cases}; R = 0.95*R + 0.2*I; C = C + {Cases}");

        Assert.Equal([false, true], found.Select(point => point.IsStable));
        Assert.Equal([1.4, 0.95], found[0].Eigenvalues.Select(value => Math.Round(value.Real, 12)));
        Assert.Equal(3, found[1].State.Values.Sum(), 1e-12);
    }

    [Fact]
    public void Stages_invade_together_at_the_logarithm_of_their_growth()
    {
        var empty = Of("J = 8*A*exp(-A); A = 0.5*J")[0].Found;

        Assert.Equal(Math.Log(2), Assert.Single(empty.Invasions).Rate, 1e-12);
    }

    [Fact]
    public void An_invader_with_no_chance_keeps_its_digits() =>
        Assert.Equal(-59, Of("x = x*exp(1 - x); y = y*exp(1 - y - 60*x)").Single(e => e.Survivors == "x").Found.InvasionRate(1), 1e-9);

    [Fact]
    public void A_species_that_would_fall_below_zero_cannot_invade()
    {
        // Its multiplier would be -1.5.
        var alone = Of("x = x*(2 - x); y = y*(2 - y - 3.5*x)", head: "species = [\"x\", \"y\"]").Single(e => e.Survivors == "x");

        Assert.True(alone.IsStable);
        Assert.Equal(double.NegativeInfinity, alone.Found.InvasionRate(1));
    }

    [Fact]
    public void A_map_does_not_rest_on_a_switch() => Assert.Equal("", Assert.Single(Of("x = if(x > 4, 0.5*x, 1.5*x)")).Survivors);

    [Fact]
    public void A_map_that_depends_on_time_is_refused() =>
        Assert.Contains("depends on t", Assert.Throws<InputException>(() => Of("x = (2 + 0.1*cos(pi*t))*x/(1 + x)")).Message);

    [Fact]
    public void A_comparison_reads_stability_and_rate_from_the_multipliers()
    {
        using var scratch = new Scratch();
        string text = Toml(Ricker, "r = 1", head: Discrete) + "[outputs]\nfast = \"rate < log(0.5)\"\n";

        var model = Ecoepi.Succeeds(
            "compare", scratch.Write("ricker.toml", text), "--axis", "r=0.125:2.375:10", "-o", scratch["regions.parquet"], "--no-plot",
            "--json").Json["models"]![0]!;

        // The multiplier is 1 - r: 8 of the values lie below 2, and 4 within 0.5 of 1.
        Assert.Equal(1, (double)model["feasible"]!);
        Assert.Equal(0.8, (double)model["locally_stable"]!, 1e-12);
        Assert.Equal(0.5, (double)model["conditions"]![0]!["locally_stable"]!["share"]!, 1e-12);
    }

    private static IReadOnlyList<EquilibriumPoint> Of(string equations, string parameters = "", string head = "") =>
        EquilibriumAnalysis.Of(Model.Parse(Toml(equations, parameters, head: $"{Discrete}\n{head}"))).Points;
}
