using EcoEpiGpu.Tests.Kernels.Backends.Gpu;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Maps whose long run is known in closed form, or from ten million plain iterations.</summary>
[Collection(SimulatedCuda.Collection)]
public sealed class DiscreteTimeTests : IDisposable
{
    private static readonly Dictionary<string, (string Equations, string Start, string Verdict)> Cases = new()
    {
        ["a fixed point"] = ("N = N*exp(1.6*(1 - N/10))", "3", "equilibrium N N_mean=10 rate=-0.510826"),
        ["just before the flip"] = ("N = N*exp(1.9999*(1 - N/10))", "3", "equilibrium N N_mean=10 rate=-0.0001"),
        ["just after it"] = ("N = N*exp(2.001*(1 - N/10))", "3", "limit-cycle N period=2 N_mean=10"),
        ["period 4"] = ("N = N*exp(2.6*(1 - N/10))", "3", "limit-cycle N period=4 N_mean=10 rate=-0.575062"),
        ["a window of period 3"] = ("x = 3.835*x*(1 - x)", "0.3", "limit-cycle x period=3"),
        ["period 64"] = ("x = 3.5698*x*(1 - x)", "0.3", "limit-cycle x period=64"),
        ["period 499"] = ("species; x = 0.5*x + cos(2*pi*t/499)", "1", "limit-cycle - period=499"),
        ["a superstable point"] = ("x = 2*x*(1 - x)", "0.3", "equilibrium x x_mean=0.5"),
        ["a signed state that flips down to zero"] =
            ("species x; x = x*exp(0.5*(1 - x)); y = -0.6*x*y", "0.3 -1", "equilibrium x x_mean=1"),
        ["a ceiling"] = ("x = min(3*x, 5)", "0.01", "equilibrium x x_mean=5"),
        ["chaos"] = ("x = 3.9*x*(1 - x)", "0.3", "chaos x rate=0.495"),
        ["chaos of either sign"] = ("x = 1 - 1.4*x^2 + y; y = 0.3*x", "0.1 0.1", "chaos - rate=0.419"),
        ["an invariant circle"] =
            ("H = H*exp(1 - H/20 - 0.2*P); P = H*(1 - exp(-0.2*P))", "8 3", "quasiperiodic H+P H_mean=8.65621 P_mean=2.83595 rate=0"),
        ["a slow spiral"] = ("x = 1.999*x*(1 - y); y = x", "0.3 0.3", "equilibrium x+y x_mean=0.49975 rate=-0.0005"),
        ["extinction"] = ("x = 0.9*x/(1 + x)", "1", "extinction - rate=-0.105361"),
        ["slow extinction"] = ("x = 0.9995*x/(1 + x)", "1", "extinction - rate=-0.0005"),
        ["a predator that follows its prey down"] = ("x = 0.9*x*(1 - x) - x*y; y = 2*x*y", "0.3 0.1", "extinction - rate=-0.105361"),
        ["one year class drives out the other"] = ("J = 4*A/(1 + (J + A)^4); A = 0.6*J", "0.5 0.3", "limit-cycle J+A period=4"),
        ["a doubling too fine for a first look"] = ("N = N*exp(2.816842105*(1 - N/20))", "8", "limit-cycle N period=16"),
        ["an Allee effect"] = ("x = 3*x^2/(1 + x^2)", "0.3", "extinction -"),
        ["an invader that fails on a cycle"] =
            ("H = H*exp(2.3*(1 - H/20) - 0.05*P); P = H*(1 - exp(-0.05*P))", "8 3", "limit-cycle H period=2 H_mean=20"),
        ["and one that fails on chaos"] = ("H = H*exp(3*(1 - H/20) - 0.03*P); P = H*(1 - exp(-0.03*P))", "8 3", "chaos H"),
        ["a crash below the smallest number"] = ("N = N*exp(1.5*(1 - N))", "1000", "equilibrium N N_mean=1"),
        ["and a parasitoid that waits it out"] =
            ("H = H*exp(1 - H/20 - 0.1*P); P = H - H*exp(-0.1*P)", "8 500", "equilibrium H+P"),
        ["two stages that crash"] = ("J = 5*A*exp(-A); A = 0.5*J", "2000 2000", "equilibrium J+A A_mean=0.916291"),
        ["a trickle of immigrants"] = ("x = 0.5*x + 1e-30", "1", "equilibrium x"),
        ["overshooting zero"] = ("x = 4.5*x*(1 - x)", "0.5", "extinction -"),
        ["a quota"] = ("species x; x = 2*x/(1 + x) - 0.3", "1", "extinction -"),
        ["growth without limit"] = ("x = 1.01*x; y = 0.5*y + 1", "1 1", "unbounded -"),
        ["a closed population"] =
            ("S = S - 0.5*S*I + 0.1*R; I = I + 0.5*S*I - 0.2*I; R = 0.9*R + 0.2*I", "0.9 0.1 0", "equilibrium S+I+R S_mean=0.4 I_mean=0.2"),
        ["an epidemic that burns out"] =
            ("S = S*exp(-I); I = S*(1 - exp(-I)) + 0.5*I; R = R + 0.5*I", "0.99 0.01 0", "equilibrium S+R S_mean=0.199796"),
        ["a catch that is counted"] = ("x = 2*x/(1 + x) - 0.25*x; C = C + 0.25*x", "1 0", "equilibrium x x_mean=0.6 C_gain=0.15"),
        ["good years and bad"] = ("x = if(mod(t, 2) == 0, 4, 1)*x/(1 + x)", "1", "limit-cycle x period=2 x_min=0.6 x_max=1.5"),
        ["a change after some years"] = ("x = if(t < 30, 0.5, 3)*x/(1 + x)", "1", "equilibrium x x_mean=2"),
    };

    private readonly Scratch scratch = new();

    public static TheoryData<string> Names => [.. Cases.Keys];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void The_long_run_is_the_known_one(string name) => Assert.All(["reference", "cpu"], device => Check(name, device));

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("ptx", "period 4")]
    [InlineData("ptx", "a crash below the smallest number")]
    [InlineData("ptx", "overshooting zero")]
    [InlineData("pocl", "an invariant circle")]
    [InlineData("pocl", "chaos")]
    public void A_gpu_finds_it_too(string device, string name) => Check(name, device);

    [SkippableTheory]
    [InlineData("reference")]
    [InlineData("cpu")]
    [InlineData("ptx")]
    public void Generations_are_counted_exactly(string device)
    {
        var model = Model.Parse(Toml("x = 2*x + t; y = -y", "1 -1", "[solver]\nuntil = 4"));
        var last = Solve.Origins(model, [new([], [1, -1])], TestDevices.Named(device))[0];
        Assert.Equal([27, -1], last.Mean.Select(value => Math.Round(value, 10)));
        Assert.Equal([1, 2, 5, 12, 27], Trajectory.Simulate(model, 4).States.Select(state => Math.Round(state[0], 10)));
    }

    [Theory]
    [InlineData("S = 1 + 0.5*S*exp(-I); I = 0.5*S*(1 - exp(-I)) + 0.75*I", 4)]
    [InlineData("S = 1 + 0.5*S*exp(-I); I = if(mod(t, 2) == 0, 4, 1)*S*(1 - exp(-I))", 4)]
    [InlineData("S = S*exp(2.3*(1 - S) - I); I = 2*S*(1 - exp(-I))", 1.612)]
    public void R0_is_the_next_generations(string equations, double r0) =>
        Near.Relative(r0, Solve.One($"infected = ['I']\n{Toml(equations, "0.5 0.1")}").R0, 1e-3);

    // Nicholson and Bailey's oscillations grow for ever, through troughs in which a generation's gain is soon lost to rounding.
    [Theory]
    [InlineData("reference")]
    [InlineData("cpu")]
    public void Swings_that_grow_are_never_taken_for_rest_or_extinction(string device)
    {
        var model = Model.Parse(Toml("H = r*H*exp(-P); P = H*(1 - exp(-P))", "1 1", "[parameters]\nr = 2"));
        Assert.All(Solve.Map(model.With(Axis.Linear("r", 1.5, 6, 10)), new() { Device = device }), row =>
            Assert.True(row.Verdict.Regime is Regime.Unbounded or Regime.Undecided, $"{row.Verdict.Regime} in cell {row.Cell}"));
    }

    [Fact]
    public void A_superstable_point_beside_a_dying_species_is_soon_seen()
    {
        var model = Model.Parse(Toml("x = x*(2 - x); y = y*(2 - y - 1.5*x)", "0.3 0.2"));
        var verdict = Assert.Single(Solve.Map(model, new() { Device = "cpu" })).Verdict;
        Expected.Check("equilibrium x x_mean=1 rate=-0.693147", model, verdict, "cpu");
        Assert.InRange(verdict.Steps, 1, 1000);
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void A_long_transient_is_no_part_of_the_chaos_that_follows_it(string device)
    {
        var verdict = Solve.One(Toml("species; x = 3.6*x*(1 - x); y = x + 0.5*min(z, 1); z = max(z - 1, 0)", "0.3 0 1500"), device);

        Assert.Equal(Regime.Chaos, verdict.Regime);
        Near.Relative(0.9, verdict.Max[1], 1e-3);
        Near.Relative(verdict.Mean[0], verdict.Mean[1], 1e-3);
    }

    [Fact]
    public void A_map_keeps_its_kind_of_time_and_may_be_refined()
    {
        string file = scratch.Write("m.toml", Toml("x = r*x*(1 - x)", "0.3", "[parameters]\nr = 2"));
        Ecoepi.Succeeds("sweep", file, "--axis", "r=0.505:3.405:291", "--refine", "-o", scratch["a.parquet"], "--no-plot");
        Ecoepi.Succeeds("sweep", scratch["a.parquet"], "-o", scratch["b.parquet"], "--no-plot");
        Assert.All(["a", "b"], name => Assert.Empty(Duck.Query($"""
            FROM {Sql(scratch[$"{name}.parquet"])}
            WHERE regime <> CASE WHEN r < 1 THEN 'extinction' WHEN r < 3 THEN 'equilibrium' ELSE 'limit-cycle' END
            """)));
    }

    [Theory]
    [InlineData("[solver]\nrtol = 1e-6", "m.toml:7", "no meaning in discrete time")]
    [InlineData("[solver]\nmethod = 'rk4'", "m.toml:7", "no meaning in discrete time")]
    [InlineData("[solver]\nuntil = 2.5", "m.toml:7", "whole number")]
    [InlineData("[[pulses]]\nevery = 2\nx = 1", "m.toml:7", "cannot go with discrete time")]
    public void Bad_input_gets_a_located_message(string rest, string place, string cause) =>
        AssertRefused(Ecoepi.Run("check", scratch.Write("m.toml", Toml("x = x/2", "1", rest))), place, cause);

    private static string Toml(string equations, string start, string rest = "") =>
        $"time = 'discrete'\n{Shorthand.Toml(equations, start, rest)}";

    private static void Check(string name, string device)
    {
        var (equations, start, verdict) = Cases[name];
        Expected.OnDevice(verdict, Toml(equations, start), device);
    }
}
