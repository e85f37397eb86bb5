using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

/// <summary>Curves of folds of cycles and of period doubling, on two axes.</summary>
public sealed class CycleBifurcationTests
{
    private const string NoSpecies = "species = []";
    private const string Growth = "(a + b*(x^2 + y^2) - (x^2 + y^2)^2)";
    private const string Bautin = $"x = x*{Growth} - y; y = y*{Growth} + x";

    [Theory]
    [InlineData(-0.5)]
    [InlineData(0.4)]
    public void The_fold_of_cycles_is_followed_once_with_or_without_its_generalised_Hopf_point(double lowest)
    {
        var set = Of(Bautin, Axis.Linear("a", -0.5, 0.5, 4), Axis.Linear("b", lowest, 1, 4));

        var fold = Assert.Single(set.Curves, curve => curve[0].Type == "fold-of-cycles");
        Assert.All(fold, point => Assert.Equal(-point.Point[1] * point.Point[1] / 4, point.Point[0], 1e-7));
        Assert.All(fold, point => Assert.True(point.InvolvesStable));
        Assert.Equal(Math.Max(0, lowest), fold.Min(point => point.Point[1]), 1e-3);
        Assert.Equal(1, fold.Max(point => point.Point[1]));
        Assert.Empty(set.Warnings);
    }

    [Fact]
    public void Simulation_finds_the_period_doubled_across_the_whole_curve()
    {
        const string Rossler = "x = -y - z; y = x + a*y; z = 0.2 + z*(x - b)";
        var set = Of(Rossler, Axis.Linear("a", 0.17, 0.21, 4), Axis.Linear("b", 2.4, 3.5, 4));
        double PeriodAt(double a, double b) =>
            Solve.One(Toml(Rossler, FormattableString.Invariant($"a = {a}; b = {b}"), 1, NoSpecies)).Period!.Value;

        var doubling = Assert.Single(set.Curves, curve => curve[0].Type == "period-doubling");
        Assert.Equal((0.17, 0.21), (doubling.Min(point => point.Point[0]), doubling.Max(point => point.Point[0])));
        foreach (var point in new[] { doubling[0], doubling[doubling.Length / 2], doubling[^1] })
        {
            Near.Relative(point.Period!.Value, PeriodAt(point.Point[0], point.Point[1] - 0.01), 0.01);
            Near.Relative(2 * point.Period.Value, PeriodAt(point.Point[0], point.Point[1] + 0.01), 0.01);
        }
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void The_fold_of_a_doubled_cycle_stops_where_it_meets_its_parents_doubling()
    {
        var model = Model.Parse(Shorthand.Toml(
            "S = (S + I)*(1 - (S + I)/50) - a*S*I - 0.05*S*P/(1 + 0.1*S); I = a*S*I - 0.5*I - 0.1*I*P; "
            + "P = 0.02*S*P/(1 + 0.1*S) + 0.04*I*P - b*P", "30 2 2", "[parameters]\na = 1\nb = 1"));
        var set = Of(model, Axis.Linear("a", 0.185, 0.2, 4), Axis.Linear("b", 0.07, 0.1, 4));

        var fold = Assert.Single(set.Curves, curve => curve[0].Type == "fold-of-cycles");
        Assert.Single(fold, point => point.Point[0] == 0.185);
        Assert.DoesNotContain(set.Warnings, warning => warning.Contains("fold-of-cycles", StringComparison.Ordinal));
    }

    [Fact]
    public void A_shot_whose_sensitivity_overflows_is_only_a_failed_step()
    {
        var model = Model.Parse(Shorthand.Toml(
            "F = 0.1*F*(1 - F) - 0.3*(1 - x)*F; x = a*x*(1 - x)*(1 - 2*F + b*(2*x - 1))", "0.6 0.3", "[parameters]\na = 1\nb = 1"));

        Assert.Equal("hopf", Assert.Single(Of(model, Axis.Logarithmic("a", 0.1, 30, 5), Axis.Linear("b", 0, 0.9, 5)).Curves)[0].Type);
    }

    [Fact]
    public void The_command_stores_and_draws_them_unless_only_equilibria_are_wanted()
    {
        using var scratch = new Scratch();
        string[] command =
        [
            "bifurcations", scratch.Write("model.toml", Toml(Bautin, "a = 0; b = 0", head: NoSpecies)), "--axis", "a=-0.5:0.5:4",
            "--axis", "b=-1:1:4", "--json", "-o", scratch["c.svg"],
        ];
        IEnumerable<string?> Types(params string[] more) =>
            Ecoepi.Succeeds([.. command, .. more]).Json["curves"]!.AsArray().Select(curve => (string?)curve!["type"]);

        Assert.Equal(["hopf", "fold-of-cycles"], Types());
        Assert.Contains("fold of cycles", File.ReadAllText(scratch["c.svg"]));
        var period = Duck.Query($"select max(period) from '{scratch["c.csv"]}' where type = 'fold-of-cycles'")[0][0];
        Near.Relative(2 * Math.PI, (double)period!, 1e-6);
        Assert.Equal(["hopf"], Types("--equilibria-only"));
    }

    private static BifurcationSet Of(string equations, Axis first, Axis second) =>
        Of(Model.Parse(Toml(equations, "a = 0; b = 0", head: NoSpecies)), first, second);

    private static BifurcationSet Of(Model model, Axis first, Axis second) => BifurcationSet.Of(
        model.With(first).With(second), threads: 2, CancellationToken.None, new SweepOptions { Device = "cpu", Threads = 1 });
}
