using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;
using static EcoEpiGpu.Tests.Analysis.Equilibria.FixedPointTests;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

/// <summary>The bifurcations of maps, against closed forms.</summary>
public sealed class MapBifurcationTests
{
    private const string NoSpecies = "species = []";
    private const string Logistic = "x = r*x*(1 - x)";
    private const string Henon = "x = 1 - r*x^2 + y; y = b*x";

    [Theory]
    [InlineData(Ricker, 0.5, 3, "flip", 2)]
    [InlineData(Logistic, 1.5, 3.3, "flip", 3)]
    [InlineData(Logistic, 0.5, 2.5, "transcritical", 1)]
    [InlineData("x = r*x^2/(1 + x^2)", 1, 4, "fold", 2)]
    [InlineData("x = r*x*(1 - y); y = x", 1.5, 2.2, "neimark-sacker", 2)]
    [InlineData("J = r*A*exp(-A); A = 0.5*J*exp(-J) + 0.5*A", 0.3, 1.5, "transcritical", 1)]
    // The multipliers at the origin are 1 and -1 at once.
    [InlineData("J = r*A/(1 + A); A = 0.5*J", 1, 3, "transcritical", 2)]
    [InlineData("x = r*x - x^3", 0.5, 1.5, "pitchfork", 1, NoSpecies)]
    [InlineData(Henon, 0.1, 0.8, "flip", 0.3675, NoSpecies)]
    public void A_fixed_point_has_its_one_bifurcation(string equations, double from, double to, string type, double value, string head = "")
    {
        var point = Assert.Single(Along(equations, from, to, head).Points, point => point.InvolvesStable);

        Assert.Equal(type, point.Type);
        Assert.Equal(value, point.Point[0], 1e-8);
    }

    [Fact]
    public void The_delayed_logistic_map_turns_a_sixth_of_a_circle()
    {
        var hopf = Assert.Single(Along("x = r*x*(1 - y); y = x", 1.5, 2.2).Points).Hopf!;

        Assert.Equal("supercritical", hopf.Criticality);
        Assert.Equal(6, hopf.Period, 1e-8);
    }

    // A rotation that scales the radius by r + c·radius². The eigenvector of length 1 makes radius² = 2|z|², so the coefficient is 2c.
    [Theory]
    [InlineData("2.5", -0.3, "supercritical")]
    [InlineData("2.5", 0.3, "subcritical")]
    [InlineData("0.4", 0.3, "subcritical")]
    [InlineData("pi/2", -0.3, null)]
    public void The_coefficient_is_that_of_the_normal_form(string angle, double c, string? criticality)
    {
        // The states are x and v = y + x^2, which adds quadratic terms and leaves the coefficient as it is.
        string scale = FormattableString.Invariant($"(r + {c}*(x^2 + (v - x^2)^2))");
        string x = $"{scale}*(cos({angle})*x - sin({angle})*(v - x^2))", y = $"{scale}*(sin({angle})*x + cos({angle})*(v - x^2))";

        var hopf = Assert.Single(Along($"x = {x}; v = {y} + ({x})^2", 0.8, 1.3, NoSpecies).Points, point => point.InvolvesStable).Hopf!;

        Assert.Equal(criticality, hopf.Criticality);
        Assert.Equal(2 * c, hopf.Coefficient, 1e-7);
    }

    [Fact]
    public void A_cascade_is_followed_from_its_first_flip()
    {
        var diagram = Along(Logistic, 2.5, 3.56, simulation: new());

        Assert.Equal([("flip", null), ("flip", 2), ("flip", (double?)4)], diagram.Points.Select(point => (point.Type, point.Period)));
        Assert.Equal(1 + Math.Sqrt(6), diagram.Points[1].Point[0], 1e-8);
        Assert.Equal(3.5440903596, diagram.Points[2].Point[0], 1e-8);
        Assert.Equal(
            diagram.Points.Select(point => point.Point[0]),
            diagram.Cycles.Select(branch => branch.Ends.Single(end => end.Reason == EndReasons.PeriodDoubling).Point[0]));
        Assert.Empty(diagram.Warnings);
    }

    [Fact]
    public void A_window_is_found_from_its_doubled_cycle()
    {
        // Of the three values, only the last is in the window, and there the period is 6.
        var diagram = Along(Logistic, 3.8, 3.845, simulation: new(), values: 3);

        Assert.Equal([("fold", 3), ("flip", (double?)3)], diagram.Points.Select(point => (point.Type, point.Period)));
        Assert.Equal(1 + Math.Sqrt(8), diagram.Points[0].Point[0], 1e-8);
    }

    [Fact]
    public void Cohorts_that_take_turns_are_followed_across_faces()
    {
        // With one cohort, two generations make Ricker's map with the rate log(r/2), which flips at 2.
        var diagram = Along("J = r*A*exp(-A); A = 0.5*J*exp(-3*A)", 4, 18, simulation: new());

        var flip = Assert.Single(diagram.Points, point => point.IsOfCycles);
        Assert.Equal(("flip", 2, "J+A"), (flip.Type, flip.Period, flip.Face.Survivors));
        Assert.Equal(2 * Math.Exp(2), flip.Point[0], 1e-7);
    }

    // The cycle of ±sqrt(r - 1) has the multiplier (2r - 3)². The added term leaves it in place, and breaks its symmetry.
    [Theory]
    [InlineData("", "pitchfork")]
    [InlineData(" + 0.05*(x^2 - r + 1)^2", "transcritical")]
    public void Cycles_that_cross_make_a_pitchfork_only_with_symmetry(string added, string type)
    {
        var point = Along($"x = x^3 - r*x{added}", 1.5, 2.02, NoSpecies, new()).Points.Single(point => Math.Abs(point.Point[0] - 2) < 1e-6);

        Assert.Equal((type, 2), (point.Type, point.Period));
    }

    [Fact]
    public void A_linear_flip_has_no_branch_of_cycles()
    {
        var diagram = Along("x = 1 - r*x", 0.5, 1.4, NoSpecies, new());

        Assert.Equal("flip", Assert.Single(diagram.Points).Type);
        Assert.Empty(diagram.Cycles);
    }

    [Fact]
    public void Henons_curves_bound_its_stable_fixed_point()
    {
        var plane = Across(Henon, Axis.Linear("r", -1.5, 4, 8), Axis.Linear("b", -1.2, 0.9, 8));

        Assert.Equal(["flip", "fold", "neimark-sacker"], plane.Curves.Select(curve => curve[0].Type).Distinct().Order());
        Assert.All(plane.Curves.SelectMany(curve => curve), point =>
        {
            var (r, square) = (point.Point[0], Math.Pow(1 - point.Point[1], 2));
            Assert.Equal(0, point.Type switch { "flip" => r - (0.75 * square), "fold" => r + (square / 4), _ => point.Point[1] + 1 }, 1e-8);
        });
        // The Neimark-Sacker curve ends on the fold, where a flow would have a Bogdanov-Takens point.
        Assert.Empty(plane.Points);
    }

    [Fact]
    public void A_map_has_a_cusp()
    {
        var cusp = Assert.Single(Across("x = x + 0.2*(r + b*x - x^3)", Axis.Linear("r", -1, 1, 8), Axis.Linear("b", -1, 1, 8)).Points);

        Assert.Equal("cusp", cusp.Type);
        Assert.All(cusp.Point, value => Assert.Equal(0, value, 1e-8));
    }

    [Fact]
    public void The_command_reports_and_draws_a_map()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("ricker.toml", Toml(Ricker, "r = 1", head: Discrete));

        var points = Ecoepi.Succeeds("bifurcations", file, "--axis", "r=1.5:2.6:12", "-o", scratch["ricker.svg"], "--json").Json["points"]!;

        Assert.Equal(["equilibrium", "cycle"], points.AsArray().Select(point => (string?)point!["kind"]));
        Assert.Equal(2.5264677, (double)points[1]!["value"]!, 1e-7);
        Assert.True(File.Exists(scratch["ricker.svg"]));
    }

    private static Model Map(string equations, string head) => Model.Parse(Toml(equations, "r = 1; b = 0.3", 0.3, $"{Discrete}\n{head}"));

    private static Diagram Along(
        string equations, double from, double to, string head = "", SweepOptions? simulation = null, int values = 12) =>
        Diagram.Of(Map(equations, head).With(Axis.Linear("r", from, to, values)), simulation, CancellationToken.None);

    private static BifurcationSet Across(string equations, Axis first, Axis second) =>
        BifurcationSet.Of(Map(equations, NoSpecies).With(first).With(second), threads: 2, CancellationToken.None);
}
