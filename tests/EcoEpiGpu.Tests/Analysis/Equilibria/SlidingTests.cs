using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Equilibria;

/// <summary>Rest points on switches.</summary>
public sealed class SlidingTests
{
    private const string Stock = "x = x*(1 - x/10)";

    private static Equilibrium[] Of(string equations, string start) =>
        new EquilibriumSearch(new Balance(Model.Parse(Shorthand.Toml(equations, start)))).WithSliding([], CancellationToken.None);

    [Theory]
    [InlineData($"{Stock} - if(x > 4, 0.8*x, 0)", "1", 4.0)]
    [InlineData($"{Stock} - 0.2*x*y - if(x > 4, 0.8*x, 0); y = y*(0.1*x - 0.1 - 0.2*y)", "1 1", 4.0, 1.5)]
    [InlineData($"{Stock} - if(x + y > 4, 0.8*x, 0); y = y*(0.5*x - 1 - 0.1*y); z = z*(y - 2 - z)", "1 1 1", 7.0 / 3, 5.0 / 3, 0.0)]
    // Two switches at once.
    [InlineData($"{Stock} - 0.1*x*y - if(x > 4, 0.8*x, 0); y = y*(0.1*x - 0.1 - 0.1*y) - if(y <= 1, 0, y)", "1 0.5", 4.0, 1.0)]
    // A conserved total.
    [InlineData("S = 0.1*R - S*I*if(I > 0.02, 0.6, 2); I = S*I*if(I > 0.02, 0.6, 2) - I; R = I - 0.1*R", "0.99 0.01 0", 0.78, 0.02, 0.2)]
    // The prey's threshold acts on the predator.
    [InlineData($"{Stock} - 0.5*x*y; y = y*(0.2*x - 0.2) - if(x < 3, y, 0)", "2 1", 3.0, 1.4)]
    // An empty compartment passes its inflow on.
    [InlineData("S = 1 - 0.1*S - if(S > 0, 2, 0); V = if(S > 0, 2, 0) - 0.1*V", "2 1", 0.0, 10.0)]
    public void The_one_stable_rest_point_is_where_simulation_ends(string equations, string start, params double[] state)
    {
        var rest = Assert.Single(Of(equations, start), found => found.Stability == Stability.Stable);
        var reached = Solve.One(Shorthand.Toml(equations, start));

        Assert.Equal((Regime.Equilibrium, reached.Survivors), (reached.Regime, rest.Face.Survivors));
        Assert.All(state.Zip(rest.State), pair => Assert.Equal(pair.First, pair.Second, 1e-9));
        Assert.All(state.Zip(reached.Mean), pair => Assert.Equal(pair.First, pair.Second, 1e-3));
    }

    [Theory]
    [InlineData($"{Stock} - if(x < 4, 0.8*x, 0)", "5", false, null)]
    [InlineData("species; x = y - sign(x); y = 3*y - 2*sign(x) - 0.5", "1 1", true, 1.0)]
    [InlineData("species; x = y; y = 0.3*y + z - sign(x); z = 0.1 - z - 0.5*sign(x)", "1 1 1", false, -1.5)]
    public void A_point_is_unstable_if_the_switch_repels_or_the_sliding_leads_away(
        string equations, string start, bool attracts, double? eigenvalue)
    {
        var rest = Assert.Single(Of(equations, start), found => found.Sliding is not null);

        Assert.Equal((Stability.Unstable, attracts), (rest.Stability, rest.Sliding!.Attracts));
        Assert.Equal(eigenvalue, rest.Eigenvalues is [var only] ? Math.Round(only.Real, 9) : null);
    }

    [Theory]
    [InlineData($"{Stock} - if(x > 4, 0.3*x, 0)")]
    [InlineData($"{Stock} - if(x > 4, 0.8*(x - 4), 0)")]
    [InlineData($"{Stock} - if(x > 20 and x > 4, 0.8*x, 0)")]
    public void A_switch_that_is_crossed_holds_no_rest_point(string equations) =>
        Assert.Equal([false, false], Of(equations, "1").Select(rest => rest.Sliding is not null));

    [Fact]
    public void An_equilibrium_that_only_touches_a_switch_is_listed_once_and_not_judged() =>
        Assert.Equal([Stability.Unstable, Stability.Undefined], Of($"{Stock} - if(x > 4, 0.6*x, 0)", "1").Select(rest => rest.Stability));

    [Theory]
    [InlineData("if(x > 4, 0.8*x, 0)")]
    [InlineData("if(x <= 4, 0, 0.8*x)")]
    [InlineData("if(x/4 > 1, 0.9*x, 0.1*x) - if(x < 4, 0.1*x, 0.1*x^2/4)")]
    public void The_command_gives_the_share_of_time_above_the_switch_however_it_is_written(string harvest)
    {
        using var scratch = new Scratch();
        string file = scratch.Write("model.toml", Shorthand.Toml($"{Stock} - ({harvest})", "1"));

        var rest = Ecoepi.Succeeds("equilibria", file, "--json").Json["equilibria"]!.AsArray().Single(e => e!["sliding"] is not null)!;
        Assert.True((bool)rest["stable"]!);
        Near.Relative(0.75, (double)rest["sliding"]!["switches"]![0]!["share_above"]!, 1e-9);
        Assert.Contains("x: stable, on a switch", Ecoepi.Succeeds("equilibria", file).Out);
    }
}
