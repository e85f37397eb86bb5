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

    private static BifurcationSet Of(string equations, Axis first, Axis second) => BifurcationSet.Of(
        Model.Parse(Toml(equations, "a = 0; b = 0", head: NoSpecies)).With(first).With(second), threads: 2, CancellationToken.None,
        new SweepOptions { Device = "cpu", Threads = 1 });
}
