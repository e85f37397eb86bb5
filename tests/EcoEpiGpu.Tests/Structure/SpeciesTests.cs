using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Structure;

public sealed class SpeciesTests : IDisposable
{
    private const string Harvest = "x = x*(1 - x) - H";
    private const string Seasons = "u = u*(1 - u^2 - v^2) - v; v = v*(1 - u^2 - v^2) + u";

    private static readonly Dictionary<string, (string Equations, string Start, string Label, string? Presumed)> Known = new()
    {
        ["a harvest that wins"] = ("x = x*(1 - x) - 0.3", "0.9", "extinction ", "x was presumed"),
        ["a harvest that is borne"] = ("x = x*(1 - x) - 0.2", "0.9", "equilibrium x", null),
        ["a harvest under an Allee effect"] = ("x = x*(1 - x)*(x - 0.2) - 0.2", "0.9", "extinction ", "x was presumed"),
        ["a harvested predator"] = ("x = x*(1 - x) - 0.01*x*y; y = y*(x - 3) - 0.1", "1 1", "equilibrium x", "y was presumed"),
        ["a harvest in one season"] = ("x = 0.1*x*(1 - x) - if(mod(t, 1) < 0.1, 1, 0)", "1", "extinction ", "x was presumed"),
        ["a harvest that pauses"] = ("x = x*(1 - x) - 0.3*(1 + sin(2*pi*t))", "1", "extinction ", "x was presumed"),
        ["more doses than births"] = ("S = 1 - S - 5*S*I - 2; I = 5*S*I - 2*I; R = I + 2 - R", "1 1 0", "equilibrium R", "S was presumed"),
        ["an effort while any are left"] = ("x = x*(1 - x) - if(x > 0, 2*x, 0)", "1", "extinction ", null),
        ["a harvest beside an oscillator"] = ($"x = x*(1 + u/2 - x) - 0.4; {Seasons}", "1 1 0", "extinction ", "held at zero; u, v live"),
        ["a harvest of the adults"] = ("J = 2*A/(1 + A) - J; A = J - 0.5*A - A^2 - 1", "1 1", "extinction ", "A was presumed"),
        ["a predator whose capacity is its prey"] =
            ("x = x*(1 - x) - 0.1*x*y - 0.3; y = y*(1 - y/x)", "1 1", "extinction ", "x was presumed"),
        ["a fixed number of doses"] = ("S = -3*S*I - 0.1; I = 3*S*I - I; R = I + 0.1", "0.99 0.01 0", "equilibrium R", "S was presumed"),
        ["Lorenz"] = ("x = 10*(y - x); y = x*(28 - z) - y; z = x*y - 8/3*z", "1 1 1", "chaos ", "on below zero"),
        ["a trait that turns negative"] = ("n = n*(1 - n - z^2); z = 0.01*(-0.5 - z)", "1 0.3", "equilibrium n", "z lives on"),
        ["a slow trait beside a cycle"] = (
            "x = x*(1 - x/6) - x*y/(1 + x); y = y*(x/(1 + x) - 0.5 + z/100); z = 1e-4*(-0.5 - z)", "1 1 0.01", "limit-cycle x+y",
            "z lives on"),
        ["a tipping point"] = ("x = x - x^3 - 0.5", "1", "equilibrium ", "x lives on"),
        ["an excitable cell"] = ("v = v - v^3/3 - w; w = 0.08*(v + 0.7 - 0.8*w)", "1 0", "equilibrium ", "live on below zero"),
        ["a pendulum"] = ("a = w; w = -sin(a) - 0.2*w", "2 0", "equilibrium ", "on below zero"),
        ["friction"] = ("v = 0.3 - sign(v) - v", "-1", "equilibrium ", null),
        ["treatment while any are ill"] = ("S = 1 - S - S*I; I = S*I - 0.5*I - if(I/2 > 0, 0.4, 0)", "1 1", "equilibrium S", null),
        ["doses until none are left"] = ("S = 0.1 - 0.1*S - if(S >= 0, 1, 0); R = if(S >= 0, 1, 0) - 0.1*R", "1 0", "equilibrium R", null),
    };

    private readonly Scratch scratch = new();

    public static TheoryData<string, string> OnDevices => Cases.Pairs(Known.Keys, ["cpu", "reference"]);

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(OnDevices))]
    public void What_happens_at_zero_tells_a_population(string name, string device)
    {
        var known = Known[name];
        var verdict = Solve.One(Shorthand.Toml(known.Equations, known.Start), device);
        Assert.Equal(known.Label, $"{verdict.Regime.Name()} {verdict.Survivors}");
        if (known.Presumed is null)
            Assert.Null(verdict.Presumption);
        else
            Assert.Contains(known.Presumed, verdict.Presumption);
    }

    [Fact]
    public void An_empty_compartment_passes_nothing_on() =>
        Near.Relative(1, Solve.One(Shorthand.Toml(Known["a fixed number of doses"].Equations, "0.99 0.01 0")).Mean[2], 1e-6);

    [Fact]
    public void Each_cell_has_its_own_species()
    {
        var model = Model.Parse(Shorthand.Toml("x = a - x; y = y*(1 - y)", "1 1", "[parameters]\na = 1"))
            .With(Axis.Values("a", -1, 1)).With(Axis.Values("x", -1, 1));
        Assert.Equal(["y", "y", "y", "x+y"], Solve.Map(model).Select(row => row.Verdict.Survivors));
        Assert.Equal(["x", "y"], model.Species);
    }

    [Fact]
    public void A_sweep_and_a_point_say_what_was_presumed_and_how_to_say_otherwise()
    {
        string file = scratch.Write("m.toml", Shorthand.Toml(Harvest, "0.9", "[parameters]\nH = 0.3"));
        var sweep = Ecoepi.Succeeds("sweep", file, "--axis", "H=0.1:0.4:4", "--no-plot", "--json", "-o", scratch["m.parquet"]);

        Assert.Contains("in 2 of the rows, x was presumed a population, and held at zero; to say otherwise", sweep.Error);
        Assert.Equal(2, (int)sweep.Json["presumptions"]![0]!["rows"]);
        Assert.Equal(2L, Duck.Query($"SELECT count(presumption) FROM {MapFiles.Sql(scratch["m.parquet"])}").Single()[0]);
        Assert.Contains("list just the populations under 'species'", Ecoepi.Succeeds("classify", file).Out);
    }

    [Theory]
    [InlineData("species", "unbounded")]
    [InlineData("species x", "extinction")]
    public void A_species_line_leaves_nothing_to_presume(string line, string regime)
    {
        var verdict = Solve.One(Shorthand.Toml($"{line}; x = x*(1 - x) - 0.3", "0.9"));
        Assert.Equal((regime, null), (verdict.Regime.Name(), verdict.Presumption));
    }

    [Fact]
    public void A_trajectory_is_held_where_the_verdict_is()
    {
        var model = Model.Parse(Shorthand.Toml(Harvest, "0.9", "[parameters]\nH = 0.3\n[solver]\nuntil = 50"));
        var run = Trajectory.Simulate(model, 50, points: 3);

        Assert.Equal((0, null), (run.States[^1][0], run.Stopped));
        Assert.Contains("held at zero", run.Presumption);
        Assert.Equal(0, Solve.Map(model).Single().Verdict.Mean[0]);
    }

    [Fact]
    public void The_far_end_of_a_long_empty_chain_is_fed()
    {
        var links = Enumerable.Range(1, 45).Select(k => $"x{k} = x{k - 1} - x{k}");
        var verdict =
            Solve.One(Shorthand.Toml($"x0 = x0*(1 - x0); {string.Join("; ", links)}", "1" + string.Concat(links.Select(_ => " 0"))));
        Near.Relative(1, verdict.Mean[45], 1e-6);
    }

    [Fact]
    public void An_empty_compartment_pays_nothing_into_any_total()
    {
        var verdict = Solve.One(Shorthand.Toml("S = -0.1; V = 0.1; Cost = 0.5", "1 0 0"));
        Near.Relative(1, verdict.Mean[1], 1e-5);
        Near.Relative(5, verdict.Mean[2], 1e-5);
    }

    [Fact]
    public void A_neutral_cycle_along_a_jump_is_not_taken_for_rest()
    {
        const string Switching = "x = x*(1.5 - if(x > y, z, 0)); y = y*(0.5 - if(x > y, 0, z)); z = z*(0.5*max(x, y) - 0.3)";
        Assert.Equal(Reasons.NeutralSliding, Solve.One(Shorthand.Toml(Switching, "1 0.5 1")).Reason);
    }

    // With the jump as written, the oscillation decays.
    [Fact]
    public void Ringing_inside_a_jumps_ramp_is_not_taken_for_a_cycle()
    {
        const string Relay = "species; x = y; y = 0.2*x + 0.3*y + z - sign(x); z = 0.1 - z + 0.5*sign(x)";
        Assert.Equal(Reasons.NeutralSliding, Solve.One(Shorthand.Toml(Relay, "0.01 0 0")).Reason);
    }

    [Fact]
    public void A_slow_spiral_ends_on_its_own_total()
    {
        const string Plankton = "N = -2*N*P/(1 + N) + 0.1*P + 0.2*Z + 0.45*Z*(1 - exp(-P));"
            + "P = 2*N*P/(1 + N) - 0.1*P - 1.5*Z*(1 - exp(-P)); Z = 1.05*Z*(1 - exp(-P)) - 0.2*Z";
        Near.Relative(2, Solve.One(Shorthand.Toml(Plankton, "1.6 0.3 0.1"), "reference").Mean.Sum(), 1e-5);
    }
}
