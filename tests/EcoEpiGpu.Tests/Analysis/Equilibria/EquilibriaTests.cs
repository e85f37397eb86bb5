using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Equilibria;

public sealed class EquilibriaTests
{
    /// <summary>A model from its equations, each written as "x = rate", all starting at the same value.</summary>
    internal static string Toml(string equations, string parameters = "", double start = 1, string head = "")
    {
        string[][] states = [.. equations.Split("; ").Select(equation => equation.Split(" = "))];
        return $"{head}\n[parameters]\n{parameters.Replace("; ", "\n")}\n"
            + $"[equations]\n{string.Concat(states.Select(s => $"{s[0]} = \"{s[1]}\"\n"))}"
            + $"[initial]\n{string.Concat(states.Select(s => FormattableString.Invariant($"{s[0]} = {start}\n")))}";
    }

    private static Equilibrium[] Of(string toml) => new EquilibriumSearch(new Balance(Model.Parse(toml))).At([], CancellationToken.None);

    [Fact]
    public void The_herd_has_two_coexistence_equilibria_under_the_papers_name()
    {
        var found = Ecoepi.Succeeds("equilibria", "herd", "--json").Json["equilibria"]!.AsArray();

        Assert.Equal(["E0", "E1", "E2", "E*", "E*"], found.Select(e => (string?)e!["name"]));
        Assert.Equal([false, false, false, false, true], found.Select(e => (bool)e!["stable"]!));
        Near.Relative(10.069672, (double)found[4]!["state"]!["S"]!, 1e-6);
        Near.Relative((2 * Math.Sqrt(120)) - 0.01, (double)found[1]!["invasion_rates"]!["I"]!, 1e-12);
    }

    [Fact]
    public void The_equilibrium_that_each_built_in_model_reaches_is_listed_as_stable()
    {
        foreach (string name in Model.BuiltInNames)
        {
            var model = Model.Load(name);
            var reached = Classifier.Classify(model).Single();
            var balance = new Balance(model);
            var listed = Assert.Single(new EquilibriumSearch(balance).At([], CancellationToken.None),
                e => balance.Distance(e.State, [.. reached.Mean]) < 1e-5);
            Assert.Equal(Stability.Stable, listed.Stability);
            Near.Relative(reached.Rate!.Value, listed.Eigenvalues[0].Real, 1e-4, name);
        }
    }

    [Fact]
    public void All_the_roots_of_a_polynomial_are_found_in_any_units()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 20; trial++)
        {
            // Every other polynomial has its roots within a few percent of one another.
            double unit = Math.Pow(10, random.Next(-6, 9)), spread = trial % 2 == 0 ? 8 : 0.01;
            var logs = Enumerable.Range(0, 4).Select(_ => spread * (random.NextDouble() - 0.5)).Order();
            double[] roots = [.. logs.Select((log, k) => unit * Math.Exp(log + (0.01 * k)))];
            string factors = string.Concat(roots.Select(root => FormattableString.Invariant($"*(1 - x/{root})")));
            var found = Of(Toml($"x = x{factors}", start: unit, head: "species = [\"x\"]"));

            Assert.Equal([false, true, false, true, false], found.Select(e => e.Stability == Stability.Stable));
            Assert.All(roots.Zip(found[1..]), pair => Near.Relative(pair.First, pair.Second.State[0], 1e-9));
        }
    }

    [Fact]
    public void An_infection_is_found_far_above_its_inoculum()
    {
        var found = Of(Shorthand.Toml("T = 1e4 - 0.01*T - 2.4e-8*T*V; I = 2.4e-8*T*V - I; V = 3000*I - 23*V", "1e6 0 0.001"));

        Near.Relative(23 / (3000 * 2.4e-8), found.Single(e => e.Stability == Stability.Stable).State[0], 1e-9);
    }

    [Fact]
    public void Proportions_are_judged_on_their_simplex()
    {
        var found = Of(Shorthand.Toml("s = 0.05 - 0.05*s - 0.4*s*i; i = 0.6*s*i - 0.25*i + 0.2*i^2", "0.99 0.01"));

        Near.Relative(0.875, found.Single(e => e.Stability == Stability.Stable).State[1], 1e-9);
    }

    [Fact]
    public void A_start_on_an_Allee_threshold_of_1_is_no_simplex()
    {
        var found = Of(Shorthand.Toml("x = x*(x + y - 1)*(2 - x - y) + y - x; y = y*(x + y - 1)*(2 - x - y) + x - y", "0.5 0.5"));

        Assert.Equal([true, false, true], found.Select(e => e.Stability == Stability.Stable));
    }

    [Fact]
    public void A_conserved_total_is_held_at_its_starting_value()
    {
        var found = Of(Toml("S = 0.1*R - 2*S*I; I = 2*S*I - I; R = I - 0.1*R"));

        Assert.Equal(["S", "S+I+R"], found.Select(e => e.Face.Survivors));
        Assert.Equal([3, 0, 0], found[0].State);
        Near.Relative(2.5 / 11, found[1].State[1], 1e-12);
        Assert.Equal((Stability.Stable, 2), (found[1].Stability, found[1].Eigenvalues.Length));
    }

    [Fact]
    public void Stages_that_feed_one_another_invade_together()
    {
        var healthy = Of(Toml("S = 1 - S - 6*S*I; E = 6*S*I - 2*E; I = E - 2*I"))[0];

        Assert.Equal([1, 2], Assert.Single(healthy.Invasions).States);
        Near.Relative(Math.Sqrt(6) - 2, healthy.InvasionRate(1), 1e-12);
    }

    [Fact]
    public void A_state_that_is_no_species_can_carry_an_invasion()
    {
        var healthy = Of(Toml("S = 1 - S - 6*S*W; I = 6*S*W - 2*I; W = I - 2*W", head: "species = [\"S\", \"I\"]"))[0];

        Near.Relative(Math.Sqrt(6) - 2, healthy.InvasionRate(1), 1e-12);
    }

    [Theory]
    [InlineData("x = x*(1 - y); y = y*(x - 1)", "x+y", "neutral")]
    [InlineData("S = -S*I; I = S*I - I; R = I", "S+R", "not isolated")]
    [InlineData("x = -x*y/(x + y); y = -y", "", "not differentiable")]
    public void What_eigenvalues_cannot_decide_is_not_called_stable(string equations, string survivors, string kind) =>
        Assert.Contains(kind, Assert.Single(Of(Toml(equations)), e => e.Face.Survivors == survivors).Kind);

    [Fact]
    public void States_that_are_not_species_may_be_negative()
    {
        var found = Ecoepi.Succeeds("equilibria", Repository.Answer("classics/lorenz.toml"), "--json").Json["equilibria"]!.AsArray();

        Assert.Equal([-8.485281, 0, 8.485281], found.Select(e => Math.Round((double)e!["state"]!.AsObject().First().Value!, 6)));
    }

    [Fact]
    public void A_prey_that_vanishes_in_finite_time_cannot_invade()
    {
        var alone = Assert.Single(Of(Toml("x = x*(1 - x) - 2*sqrt(x)*y; y = y*(1 - y)")), e => e.Face.Survivors == "y");

        Assert.Equal((Stability.Stable, double.NegativeInfinity), (alone.Stability, alone.InvasionRate(0)));
    }

    [Fact]
    public void A_forced_model_is_refused()
    {
        var run = Ecoepi.Run("equilibria", Repository.Answer("classics/seasonal-annual.toml"));

        Assert.Equal(2, run.Status);
        Assert.Contains("depends on t", run.Error);
    }
}
