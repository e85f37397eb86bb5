using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

public class ManyStartTests
{
    private const string Allee = "x = x*(x - 0.25)*(1 - x)";

    [Fact]
    public void Basin_fractions_are_the_shares_of_evenly_spread_starts()
    {
        var verdicts = Classifier.Classify(
            Model.Parse(Shorthand.Toml(Allee, "1", "[starts]\ncount = 64\nx = { from = 0.001, to = 1.001 }")));

        Assert.Equal([Regime.Equilibrium, Regime.Extinction], verdicts.Select(verdict => verdict.Regime));
        Assert.Equal([0.75, 0.25], verdicts.Select(verdict => verdict.BasinFraction));
    }

    [Fact]
    public void A_state_as_an_axis_maps_the_basins()
    {
        var rows = Solve.Map(Model.Parse(Shorthand.Toml(Allee, "1")).With(Axis.Values("x", 0, 0.2499, 0.2501, 7)));

        Assert.Equal(["", "", "x", "x"], rows.Select(row => row.Verdict.Survivors));
    }

    [Fact]
    public void A_cycle_is_one_attractor_whatever_the_phase_and_an_equilibrium_beside_it_is_another()
    {
        var model = Model.Parse(
            "model = 'pollution'\n[parameters]\nlambda = 0.8\n"
            + "[starts]\nS = { values = [2, 60, 100, 300] }\nY = { values = [0.1, 10] }\nI = { values = [2] }");

        var rows = Solve.Map(model);

        Assert.Equal([(Regime.LimitCycle, 0, 2), (Regime.Equilibrium, 1, 2)],
            rows.Select(row => (row.Verdict.Regime, row.Attractor, row.Attractors)));
        Assert.Equal(1, rows.Sum(row => row.Verdict.BasinFraction));
    }

    [Fact]
    public void Mirror_images_are_different_attractors_and_all_starts_on_one_strange_attractor_are_not()
    {
        var lorenz = Model.Parse(
            File.ReadAllText(Repository.Answer("classics/lorenz.toml")) + "\n[starts]\nx = { values = [-9, -7, 7, 9] }\n");

        var rows = Solve.Map(lorenz.With(Axis.Values("rho", 10, 28)));

        Assert.Equal(
            [(0L, Regime.Equilibrium), (0, Regime.Equilibrium), (1, Regime.Chaos)], rows.Select(row => (row.Cell, row.Verdict.Regime)));
    }

    [Fact]
    public void A_state_that_decays_to_zero_beside_a_cycle_does_not_tell_attractors_apart()
    {
        const string Equations = "species; x = x*(1 - x^2 - y^2) - y; y = y*(1 - x^2 - y^2) + x; w = -w";
        var model = Model.Parse(Shorthand.Toml(Equations, "1 0 1", "[starts]\ncount = 8\nx = { from = 0.1, to = 2 }"));

        Assert.Equal(Regime.LimitCycle, Assert.Single(Classifier.Classify(model, new() { Device = "cpu" })).Regime);
    }

    [Fact]
    public void Outputs_are_computed_from_means_ranges_and_parameters()
    {
        using var scratch = new Scratch();
        string file = scratch.Write("m.toml", Shorthand.Toml(
            "x = x*(a - y); y = y*(x - 3)", "1 1",
            "[parameters]\na = 1.5\n[outputs]\nshare = 'y/(x + y)'\nswing = 'x_max - x_min'\nlarge = 'swing > a and period < 4'"));

        var row = Ecoepi.Succeeds("classify", file, "--json").Json;

        Near.Relative(1.0 / 3, (double?)row["share"], 1e-6);
        Assert.Equal((double)row["x_max"]! - (double)row["x_min"]!, (double?)row["swing"]);
        Assert.Equal(1, (double?)row["large"]);
    }
}
