using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

/// <summary>Points of codimension two whose places are known in closed form, and places that only look like them.</summary>
public sealed class CodimensionTwoTests
{
    private const string NoSpecies = "species = []";
    private const string Radius = "(x^2 + y^2)";
    private const string GrayScott = "u = a*(1 - u) - u*v^2; v = u*v^2 - (a + b)*v";

    private static readonly Axis[] Square = [Axis.Linear("a", -1, 1, 8), Axis.Linear("b", -1, 1, 8)];

    [Theory]
    [InlineData("x = a + b*x - x^3", "cusp")]
    [InlineData("x = y; y = a + b*x + x^2 - x*y", "bogdanov-takens")]
    [InlineData("x = y; y = a*x + b*y - x^3 - x^2*y", "bogdanov-takens")]
    [InlineData($"x = x*(a + b*{Radius} - {Radius}^2) - y; y = y*(a + b*{Radius} - {Radius}^2) + x", "generalized-hopf")]
    // The Lyapunov coefficient changes sign here too, through a pole.
    [InlineData($"z = a + z^2 + {Radius}; x = x*(b - z) - y; y = y*(b - z) + x", "zero-hopf")]
    public void A_normal_form_has_its_one_point_at_the_origin(string equations, string type) =>
        Agree(Of(equations, Square, NoSpecies), (type, 0, 0));

    [Fact]
    public void A_zero_of_the_Lyapunov_coefficient_is_found_beside_its_pole()
    {
        // On the Hopf curve b = z - 300 z^2 and a = -z^2, and the coefficient is proportional to (1 - 600 z)/z.
        const string Growth = "(b - z + 300*z^2)";
        var points = Of($"z = a + z^2 + {Radius}; x = x*{Growth} - y; y = y*{Growth} + x", Square, NoSpecies);

        Agree(points, ("generalized-hopf", -1.0 / 360_000, 1.0 / 1200), ("zero-hopf", 0, 0));
    }

    [Fact]
    public void Gray_and_Scott_have_the_same_points_in_either_order_and_scale()
    {
        Agree(
            Of(GrayScott, [Axis.Linear("a", 0.001, 0.3, 8), Axis.Linear("b", 0.001, 0.08, 8)]),
            ("bogdanov-takens", 1.0 / 16, 1.0 / 16), ("generalized-hopf", 3.0 / 256, 9.0 / 256));
        Agree(
            Of(GrayScott, [Axis.Logarithmic("b", 0.001, 1, 8), Axis.Logarithmic("a", 0.001, 1, 8)]),
            ("bogdanov-takens", 1.0 / 16, 1.0 / 16), ("generalized-hopf", 9.0 / 256, 3.0 / 256));
    }

    [Fact]
    public void A_point_that_several_faces_share_is_listed_once_for_the_stable_one()
    {
        var points = Of(
            "x = a*x*(1 - x/b) - x^2/(1 + x^2); n = n*(1 - n); p = p*(x - 100 - p)",
            [Axis.Linear("a", 0.1, 1, 8), Axis.Linear("b", 2, 20, 8)]);

        Agree(points, ("cusp", 3 * Math.Sqrt(3) / 8, 3 * Math.Sqrt(3)));
        Assert.Equal(("x+n", true), (points[0].Face.Survivors, points[0].InvolvesStable));
    }

    [Fact]
    public void A_conserved_total_is_not_taken_for_a_zero_eigenvalue()
    {
        // With S + I + R = 3, the fold is at 9a = 4(1 + 1/b), and the trace vanishes on it where b^2 + b = 1.
        double b = (Math.Sqrt(5) - 1) / 2;
        var points = Of(
            "S = b*R - a*S*I^2; I = a*S*I^2 - I; R = I - b*R", [Axis.Logarithmic("a", 0.2, 40, 8), Axis.Logarithmic("b", 0.4, 2, 8)]);

        Agree(points, ("bogdanov-takens", 4 * (1 + (1 / b)) / 9, b));
    }

    [Fact]
    public void An_invasion_at_a_Hopf_point_is_a_zero_Hopf_point_that_names_its_invader()
    {
        // The Hopf point of prey and predator is at a = 3, where y = 4/3.
        var points = Of(
            "x = x*(1 - x/a) - x*y/(1 + x); y = x*y/(1 + x) - 0.5*y; z = z*(y - b - z)",
            [Axis.Linear("a", 2, 5, 8), Axis.Linear("b", 1, 2, 8)]);

        Agree(points, ("zero-hopf", 3, 4.0 / 3));
        Assert.Equal([2], points[0].Invaders);
    }

    [Theory]
    [InlineData("two folds that cross", "x = a - x^2; y = b - y^2 + x", NoSpecies)]
    [InlineData("the tip of a pitchfork", "x = a*x + b*x^3 - x^5", NoSpecies)]
    [InlineData("a fold that touches a face", "x = x*(a + b*x - x^2)", "")]
    [InlineData("a neutral saddle on a fold", "x = a - x^2; y = (b + 2)*y; z = -2*z", NoSpecies)]
    [InlineData("a Hopf curve of centres", "x = (a - b)*x - y + x*y; y = x", NoSpecies)]
    [InlineData("a plane of centres", "x = x*(2 + a - y); y = y*(x - 2 - b); z = z*(x - 2 - z)", "")]
    public void What_only_looks_like_a_point_is_none(string what, string equations, string head) =>
        Assert.True(Of(equations, Square, head) is [], what);

    [Fact]
    public void The_points_are_printed_stored_and_drawn_again()
    {
        using var scratch = new Scratch();
        string[] command =
        [
            "bifurcations", scratch.Write("model.toml", Toml(GrayScott, "a = 1; b = 1")), "--axis", "b=0.02:0.08:4",
            "--axis", "a=0.005:0.1:4", "--equilibria-only", "--no-plot", "-o", scratch["c.csv"],
        ];

        var point = Ecoepi.Succeeds([.. command, "--json"]).Json["points"]![1]!;
        Assert.Equal("generalized-hopf", (string?)point["type"]);
        Near.Relative(9.0 / 256, (double)point["values"]![0]!, 1e-8);
        Assert.Matches(@"bogdanov-takens +u\+v +0.0625 +0.0625 +yes", Ecoepi.Succeeds(command).Out);
        Ecoepi.Succeeds("plot", scratch["c.csv"], "-o", scratch["again.svg"]);
        Assert.Contains("BT: Bogdanov-Takens", File.ReadAllText(scratch["again.svg"]));
    }

    private static IReadOnlyList<Bifurcation> Of(string equations, Axis[] axes, string head = "") => BifurcationSet.Of(
        Model.Parse(Toml(equations, "a = 1; b = 1", head: head)).With(axes[0]).With(axes[1]), threads: 2, CancellationToken.None).Points;

    private static void Agree(IReadOnlyList<Bifurcation> found, params (string Type, double First, double Second)[] expected)
    {
        Assert.Equal(expected.Select(point => point.Type), found.Select(point => point.Type));
        foreach (var (known, point) in expected.Zip(found))
        {
            Assert.Equal(known.First, point.Point[0], (1e-8 * Math.Abs(known.First)) + 1e-10);
            Assert.Equal(known.Second, point.Point[1], (1e-8 * Math.Abs(known.Second)) + 1e-10);
        }
    }
}
