using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

public sealed class BifurcationSetTests
{
    [Fact]
    public void The_curves_of_Rosenzweig_and_MacArthur_cross_the_whole_box()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("model.toml", Toml("x = x*(1 - x/K) - x*y/(1 + x); y = x*y/(1 + x) - d*y", "K = 1; d = 0.5"));

        var curves = Ecoepi.Succeeds("bifurcations", file, "--axis", "K=0.05:10:8", "--axis",
            "d=0.1:0.7:8", "--json", "-o", scratch["c.svg"]).Json["curves"]!.AsArray();

        Assert.Equal(["hopf", "transcritical"], curves.Select(curve => (string?)curve!["type"]).Order());
        foreach (var curve in curves)
        {
            double[][] points = [.. curve!["points"]!.AsArray()
                .Select(point => point!["values"]!.AsArray().Select(value => (double)value!).ToArray())];
            Assert.All(points, at => Near.Relative(((string?)curve["type"] == "hopf" ? 1 + at[1] : at[1]) / (1 - at[1]), at[0], 1e-7));
            Assert.Equal((0.1, 0.7), (points.Min(at => at[1]), points.Max(at => at[1])));
        }
        Assert.Contains("Hopf, supercritical", File.ReadAllText(scratch["c.svg"]));
        Assert.Equal(64L, Duck.Query($"select count(*) from '{scratch["c-map.parquet"]}'")[0][0]);
        Assert.Equal(2L, Duck.Query($"select count(distinct curve) from '{scratch["c.csv"]}'")[0][0]);
    }

    [Fact]
    public void A_Hopf_curve_ends_on_the_fold_at_a_Bogdanov_Takens_point()
    {
        var curves = Curves("x = y; y = a + b*x + x^2 - x*y", threads: 1);

        var (fold, hopf) = (
            Assert.Single(curves, curve => curve[0].Type == "fold"), Assert.Single(curves, curve => curve[0].Type == "hopf"));
        Assert.All(fold, point => Assert.Equal(point.Point[1] * point.Point[1] / 4, point.Point[0], 1e-7));
        Assert.All(hopf, point => Assert.Equal(0, point.Point[0], 1e-7));
        Assert.InRange(hopf.Max(point => point.Point[1]), -1e-3, 0);
        Assert.Equal(curves.SelectMany(curve => curve).Select(p => p.Point), Curves("x = y; y = a + b*x + x^2 - x*y", threads: 3)
            .SelectMany(curve => curve).Select(p => p.Point));
    }

    [Fact]
    public void A_fold_curve_is_followed_through_its_cusp()
    {
        var fold = Assert.Single(Curves("x = a + b*x - x^3", threads: 1));

        Assert.All(fold, point => Assert.Equal(4 * Math.Pow(point.Point[1], 3), 27 * Math.Pow(point.Point[0], 2), 1e-6));
        Assert.True(fold[0].Point[0] * fold[^1].Point[0] < -0.1);
    }

    private static IReadOnlyList<Bifurcation[]> Curves(string equations, int threads) => BifurcationSet.Of(
        Model.Parse(Toml(equations, "a = 0; b = 0", head: "species = []")).With(Axis.Linear("a", -1, 1.1, 8))
            .With(Axis.Linear("b", -1, 1.1, 8)),
        threads,
        CancellationToken.None).Curves;
}
