using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Input;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

/// <summary>Textbook systems, whose bifurcations are known in closed form.</summary>
public sealed class DiagramTests
{
    private const string NoSpecies = "species = []";

    private static Diagram Of(string equations, double from, double to, string head = "", bool cycles = false, double start = 1) =>
        Diagram.Of(
        Model.Parse(Toml(equations, "p = 1", start, head)).With(Axis.Linear("p", from, to, 12)),
        cycles ? new SweepOptions { Device = "cpu", Threads = 1 } : null,
        CancellationToken.None);

    [Theory]
    [InlineData("x = p - x^2", NoSpecies, -1, 1.3, "fold", 0)]
    [InlineData("x = p*x - x^2", NoSpecies, -1, 1.3, "transcritical", 0)]
    [InlineData("x = p*x - x^3", NoSpecies, -1, 1.3, "pitchfork", 0)]
    [InlineData("x = x*(1 - x) - p", "", 0, 1, "fold", 0.25)]
    [InlineData("S = 1 - S - p*S*I; E = p*S*I - 2*E; I = E - 2*I", "", 0, 10, "transcritical", 4)]
    [InlineData("S = 0.1*R - p*S*I; I = p*S*I - I; R = I - 0.1*R", "", 0.01, 2, "transcritical", 1.0 / 3)]
    [InlineData("x = if(x < 1, -1, 1)*(x - 1) - y; y = x - p", NoSpecies, 0.5, 2, "border-collision", 1)]
    [InlineData("x = p - 1 - abs(x - 2)", NoSpecies, 0.5, 2, "border-collision", 1)]
    public void A_single_point_is_found_and_named(string equations, string head, double from, double to, string type, double value)
    {
        var point = Assert.Single(Of(equations, from, to, head).Points);

        Assert.Equal(type, point.Type);
        Assert.Equal(value, point.Point[0], 1e-6);
    }

    [Fact]
    public void A_closed_branch_is_gone_round_once()
    {
        var diagram = Of("x = 1 - (x - 3)^2 - (p - 2)^2", 0.5, 4, NoSpecies);

        Assert.Single(diagram.Equilibria);
        Assert.Equal([("fold", 1, "above"), ("fold", 3.0, "below")],
            diagram.Points.Select(point => (point.Type, Math.Round(point.Point[0], 8), point.StableSide)));
    }

    [Fact]
    public void A_neutral_saddle_and_a_centre_are_no_Hopf_points()
    {
        Assert.Empty(Of("x = p*x + y; y = x - y*0.5 + 0.1*x", -0.4, 2, NoSpecies).Points);
        Assert.Empty(Of("x = x*(p - y); y = y*(x - 1)", 0.5, 2).Points);
    }

    [Fact]
    public void The_Lorenz_system_has_a_pitchfork_and_two_subcritical_Hopf_points()
    {
        var points = Of("x = 10*(y - x); y = x*(p - z) - y; z = x*y - 8/3*z", 0.2, 30, NoSpecies).Points;

        Assert.Equal(["pitchfork", "hopf", "hopf"], points.Select(point => point.Type));
        Near.Relative(470.0 / 19, points[1].Point[0], 1e-8);
        Assert.Equal("subcritical", points[2].Hopf!.Criticality);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e8)]
    public void The_paradox_of_enrichment_does_not_depend_on_units(double unit)
    {
        string u = Numbers.Exact(unit);
        var points = Of($"x = x*(1 - x/(p*{u})) - x*y/({u} + x); y = x*y/({u} + x) - 0.5*y", 0.3, 5, start: unit).Points;

        Assert.Equal([("transcritical", 1), ("hopf", 3.0)], points.Select(point => (point.Type, Math.Round(point.Point[0], 8))));
        Assert.Equal("supercritical", points[1].Hopf!.Criticality);
    }

    [Fact]
    public void The_Bautin_normal_form_has_its_coefficient_and_its_fold_of_cycles()
    {
        const string Growth = "(p + (x^2 + y^2) - (x^2 + y^2)^2)";
        var diagram = Of($"x = x*{Growth} - 2*y; y = y*{Growth} + 2*x", -0.6, 0.5, NoSpecies, cycles: true);

        Assert.Equal(["fold-of-cycles", "hopf"], diagram.Points.Select(point => point.Type));
        Near.Relative(-0.25, diagram.Points[0].Point[0], 1e-6);
        Near.Relative(Math.PI, diagram.Points[0].Period, 1e-6);
        Near.Relative(1, diagram.Points[1].Hopf!.Coefficient, 1e-6);
        Assert.Single(diagram.Cycles);
        Assert.Empty(diagram.Warnings);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void The_Rossler_cycle_doubles_where_simulation_says_it_does()
    {
        const string Rossler = "x = -y - z; y = x + 0.2*y; z = 0.2 + z*(x - p)";
        var points = Of(Rossler, 2, 4, NoSpecies, cycles: true).Points;
        double PeriodAt(double p) => Solve.One(Toml(Rossler, FormattableString.Invariant($"p = {p}"), 1, NoSpecies)).Period!.Value;

        Assert.Equal(["period-doubling", "period-doubling"], points.Select(point => point.Type));
        Assert.All(points, point => Near.Relative(2, PeriodAt(point.Point[0] + 0.01) / PeriodAt(point.Point[0] - 0.01), 0.01));
    }

    [Fact]
    public void An_invader_of_a_cycle_is_judged_by_its_mean_growth()
    {
        // On the unit circle the mean of x^2 is 1/2.
        const string Growth = "(1 - x^2 - y^2)";
        var points = Of($"x = x*{Growth} - y; y = y*{Growth} + x; n = n*(p*x^2 - k - n); k = k*(1 - k)", 1, 3,
            "species = [\"n\", \"k\"]", cycles: true).Points;

        var point = Assert.Single(points);
        Assert.Equal(("transcritical-of-cycles", "below"), (point.Type, point.StableSide));
        Near.Relative(2, point.Point[0], 1e-5);
    }

    [Theory]
    [InlineData("no axis")]
    [InlineData("has 3", "--axis", "r=1:2:3", "--axis", "K=1:2:3", "--axis", "m=1:2:3")]
    [InlineData("takes only the value 1", "--axis", "r=1:1:1")]
    [InlineData("must end in", "--axis", "r=1:2:3", "-o", "figure.jpg")]
    public void Bad_input_is_named(string cause, params string[] options)
    {
        var run = Ecoepi.Run(["bifurcations", "pollution", .. options]);

        Assert.Equal(2, run.Status);
        Assert.Contains(cause, run.Error);
    }

    [Fact]
    public void The_command_draws_the_diagram_and_writes_its_branches()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("model.toml", Toml("x = x*(1 - x/p) - x*y/(1 + x); y = x*y/(1 + x) - 0.5*y", "p = 1")
            + "[equilibria]\n\"=E,\" = [\"x\", \"y\"]");

        var run = Ecoepi.Succeeds("bifurcations", file, "--axis", "p=0.3:4:10", "-o", scratch["d.svg"]);

        Assert.Contains("supercritical", run.Out);
        Assert.Contains("stable cycle", File.ReadAllText(scratch["d.svg"]));
        var rows = Duck.Query(
            $"select distinct name from '{scratch["d.csv"]}' where kind = 'cycle' and stable and p > 3 and x_min < 1 and x_max > 1");
        Assert.Equal("'=E,", Assert.Single(rows)[0]);
    }
}
