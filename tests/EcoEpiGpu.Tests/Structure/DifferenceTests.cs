using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Structure;

public class DifferenceTests
{
    // In a share p, the logit is 120·(1 - cos(t/60)) plus a slow return to 0: it comes within 1e-100 of its bounds.
    private const string Selection = "(2*sin(t/60) + 0.05*(0.5 - P))";

    [Theory]
    [InlineData("K*P*(1 - P)", "x/K", "K/2", 0.5)]
    [InlineData("(x - K)*(3*K - x)/(2*K)", "(x - K)/(2*K)", "2*K", 2)]
    [InlineData("(K^2 - x^2)/(2*K)", "(x + K)/(2*K)", "-K/2", 0)]
    [InlineData("(x - x^2/K)", "x/K", "K/2", 0.5)]
    public void A_state_comes_back_from_next_to_bounds_that_are_swept(string bounded, string share, string start, double mean)
    {
        var model =
            Model.Parse(Shorthand.Toml($"x = {bounded}*{Selection}".Replace("P", $"({share})"), $"\"{start}\"", "[parameters]\nK = 1"));
        double[] capacities = [0.3, 700];
        Assert.All(Solve.Map(model.With(Axis.Values("K", capacities))), row =>
        {
            Assert.Equal(Regime.LimitCycle, row.Verdict.Regime);
            Assert.Equal(mean, row.Verdict.Mean[0] / capacities[row.Cell], 1e-4);
        });
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void A_curved_bound_gives_undecided_and_says_why(string device)
    {
        var verdict = Solve.One(Shorthand.Toml($"P = P*(1 - P^1.5)*{Selection}", "0.5"), device);
        Assert.StartsWith("P came so near a bound", verdict.Reason);
    }

    [Fact]
    public void A_bound_that_leaks_in_some_cells_is_kept_in_the_others()
    {
        var model = Model.Parse(Shorthand.Toml($"P = P*(1 - P)*{Selection} + m*(1 - 2*P)", "0.5", "[parameters]\nm = 0"));
        var rows = Solve.Map(model.With(Axis.Values("m", 0, 1e-12, 1e-3)));

        Assert.Equal([Regime.LimitCycle, Regime.Undecided, Regime.LimitCycle], rows.Select(row => row.Verdict.Regime));
        Assert.Equal(0.5, rows[0].Verdict.Mean[0], 1e-4);
    }

    [Fact]
    public void Immigrants_in_other_cells_do_not_end_a_heteroclinic_cycle()
    {
        const string Cyclic = "x = x*(1 - x - 0.8*y - 1.5*z) + m; y = y*(1 - y - 0.8*z - 1.5*x) + m; z = z*(1 - z - 0.8*x - 1.5*y) + m";
        var rows = Solve.Map(Model.Parse(Shorthand.Toml(Cyclic, "0.1 0.2 0.3", "[parameters]\nm = 0")).With(Axis.Values("m", 0, 1e-6)));
        Assert.Equal([Regime.Heteroclinic, Regime.LimitCycle], rows.Select(row => row.Verdict.Regime));
    }

    [Fact]
    public void A_line_of_equilibria_on_a_plane_is_kept()
    {
        // Multiplied out, (1 - x - y)(0.6 - x) times x and 2y. So y stays 2x^2, and they stop at 0.5 each.
        var verdict = Solve.One(Shorthand.Toml(
            "x = 0.6*x - 1.6*x^2 + x^3 - 0.6*x*y + x^2*y; y = 1.2*y - 3.2*x*y + 2*x^2*y - 1.2*y^2 + 2*x*y^2", "0.3 0.18"));
        Assert.Equal((Regime.Equilibrium, "x+y"), (verdict.Regime, verdict.Survivors));
        Near.Relative(0.5, verdict.Mean[1], 1e-6);
    }

    [Fact]
    public void A_curved_bound_that_is_never_near_does_no_harm() =>
        Assert.Equal(Regime.LimitCycle, Solve.One(Shorthand.Toml("P = P*(1 - P^1.5)*(sin(t) + 0.5 - P)", "0.5")).Regime);

    [Theory]
    [InlineData("x = x*(1 - y); y = y*(x - 1)", "1 2", Regime.Chaos, "1 2", "did not repeat")]
    [InlineData("S = R - S*I; I = S*I - I; R = I - R", "1 1 1", Regime.Quasiperiodic, "1 1 1", "did not repeat")]
    [InlineData("S = R - S*I; I = S*I - I; R = I - R", "1 1 1", Regime.Equilibrium, "1 4 1", "total")]
    [InlineData("S = R - S*I; I = S*I - I; R = I - R", "1 1 1", Regime.Unbounded, "1 1 1", "total")]
    [InlineData("x = x*(1 - x)*(y - 1); y = 2 - y", "0.5 1", Regime.Equilibrium, "1.5 2", "across a boundary")]
    public void A_verdict_that_the_structure_rules_out_is_withdrawn(
        string equations, string start, Regime regime, string mean, string reason)
    {
        var model = Model.Parse(Shorthand.Toml(equations, start));
        double[] state = Model.Parse(Shorthand.Toml(equations, mean)).InitialAt([]);
        var claimed = new Verdict(regime) { Mean = state, Min = [.. state.Select(x => x / 2)], Max = state };
        var row = VerdictColumns.Of(claimed)[0];
        new Plausibility(model.Presumptions.Common).Check(row, model.Sample[0].Point, model.Sample[0].Start);
        Assert.Contains(reason, row.Label.Reason);
    }

    [Fact]
    public void A_total_may_have_a_swept_weight()
    {
        // A closed culture: N + A/Y is conserved, and at rest N = d.
        var model = Model.Parse(Shorthand.Toml("N = (d - N)*A/Y; A = (N - d)*A", "2 1", "[parameters]\nY = 1\nd = 0.5"))
            .With(Axis.Values("Y", 0.25, 4));
        var equilibriumSearch = new EquilibriumSearch(new Balance(model));
        Assert.All(Solve.Map(model), row =>
        {
            double yield = model.Axes[0][(int)row.Cell], algae = 1 + (1.5 * yield);
            Near.Relative(algae, row.Verdict.Mean[1], 1e-6);
            var stable = Assert.Single(equilibriumSearch.At([yield], CancellationToken.None), root => root.Stability == Stability.Stable);
            Near.Relative(-algae / yield, Assert.Single(stable.Eigenvalues).Real, 1e-9);
        });
    }

    [Theory]
    [InlineData("x = x*(y - 2*x*y/(x + y)); y = y*(x - 2*x*y/(x + y))", 1)]
    [InlineData("a = b - if(a > 1, 2*a, exp(a)); b = if(a > 1, 2*a, exp(a)) - b", 1)]
    [InlineData("S = 1e-9*R - (7 + 1e-9)*S; I = 7*S - I; R = I + 1e-9*(S - R)", 1)]
    [InlineData("S = -S*I; I = S*I - (1 + 1e-9)*I; R = I - R; Q = R - 1e-9*Q", 0)]
    [InlineData("E = C - E*S + C; S = C - E*S; C = E*S - 2*C; P = C", 2)]
    public void Totals_are_found_in_any_form(string equations, int totals) =>
        Assert.Equal(totals, Model.Parse(Shorthand.Toml(equations, "1 1 1 1")).Structure.Totals.Weights.Length);
}
