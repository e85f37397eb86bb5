using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Pulsed models whose long run is known in closed form.</summary>
[Collection(SimulatedCuda.Collection)]
public sealed class PulseTests : IDisposable
{
    private const string Logistic = "x = x*(1 - x)";
    private const string Sir = "S = 0.1 - 6*S*I - 0.1*S; I = 6*S*I - 2*I; R = 1.9*I - 0.1*R";

    // Each pulse is its period, any offset, and its changes. Where a logistic stock lives, its mean is 1 + (the sum of log factors)/time.
    private static readonly Dictionary<string, (string Equations, string Start, string Pulses, string Verdict)> Cases = new()
    {
        ["a harvest"] = (Logistic, "0.2", "2: x = 0.5*x", "limit-cycle x period=2 x_mean=0.653426 rate=-0.653426"),
        ["one too heavy"] = (Logistic, "0.2", "2: x = 0.1*x", "extinction - rate=-0.151293"),
        ["one that takes nothing"] = (Logistic, "0.2", "2: x = x - 0*x", "equilibrium x x_mean=1"),
        ["one that takes nothing from a spiral"] = (
            "S = 0.1 - 3*S*I - 0.1*S; I = 3*S*I - 0.6*I; R = 0.5*I - 0.1*R", "0.5 0.05 0.45", "3: S = 1*S", "equilibrium S+I+R S_mean=0.2"),
        ["one that takes all"] = (Logistic, "0.2", "2: x = 0", "extinction -"),
        ["a quota too large"] = (Logistic, "1", "1: x = x - 0.4", "extinction -"),
        ["a quota that the stock can bear"] = (Logistic, "1", "1: x = x - 0.1", "limit-cycle x period=1"),
        ["an offset"] = (Logistic, "0.2", "2 7.3: x = 0.5*x", "limit-cycle x period=2 x_mean=0.653426"),
        ["two harvests"] = (Logistic, "0.2", "2: x = 0.5*x | 3 0.5: x = 0.8*x", "limit-cycle x period=6 x_mean=0.579045"),
        ["many in a season"] = ("x = x*(1 + 0.5*sin(2*pi*t/12) - x)", "0.2", "0.25: x = 0.9*x", "limit-cycle x period=12 x_mean=0.578558"),
        ["one on a switch"] = ("x = x*(if(mod(t, 4) < 2, 2, 0) - x)", "0.2", "2: x = 0.5*x", "limit-cycle x period=4 x_mean=0.653426"),
        ["one in summer only"] = (Logistic, "0.2", "1: x = if(mod(t + 0.5, 4) < 1, 0.5, 1)*x", "limit-cycle x period=4 x_mean=0.826713"),
        ["a yield that is counted"] = ("x = 1 - x; Y = 0", "1 0", "1: x = 0; Y = Y + x", "limit-cycle x x_max=0.632121 Y_gain=0.632121"),
        ["doses"] = ("c = -2*c", "0", "1: c = c + 1", "limit-cycle c c_mean=0.5 c_max=1.156518 rate=-2"),
        ["doses that are soon gone"] = ("c = -200*c", "0", "1: c = c + 1", "limit-cycle c c_mean=0.005"),
        ["doses through two compartments"] = ("g = -g; c = g - 2*c", "0 0", "1: g = g + 1", "limit-cycle g+c g_mean=1 c_mean=0.5"),
        ["two in the order written"] = ("c = -c", "1", "1: c = 2 | 1: c = 3*c", "limit-cycle c c_max=6 c_min=2.207277"),
        ["a signed state that they and the seasons take to zero"] =
            ("species y; x = (0.5*sin(t) - 0.1)*x; y = y*(1 + x - y)", "-0.5 0.3", "2*pi: x = 0.9*x", "equilibrium y y_mean=1"),
        ["a swap"] = ("x = -x; y = -y", "1 0", "1: x = y + 1; y = x", "limit-cycle x+y x_max=1.156518 y_max=0.425459"),
        ["released predators that clear a pest"] =
            ("x = x*(1 - x - y); y = y*(0.5*x - 1)", "1 0", "1: y = y + 1.2", "limit-cycle y y_mean=1.2 rate=-0.2"),
        ["too few of them"] = ("x = x*(1 - x - y); y = -y", "1 0", "1: y = y + 0.7", "limit-cycle x+y x_mean=0.3"),
        ["a state of either sign"] = ("species; v = -v", "1", "1: v = v - 1", "limit-cycle - v_mean=-1"),
        ["vaccination"] = (Sir, "0.4 0.02 0.58", "2: S = 0.63*S; R = R + 0.37*S", "limit-cycle S+R period=2 S_mean=0.307418"),
        ["too little of it"] = (Sir, "0.4 0.02 0.58", "2: S = 0.9*S; R = R + 0.1*S", "limit-cycle S+I+R period=2 S_mean=0.333333"),
        ["a closed population"] =
            ("S = 0.1*R - S*I; I = S*I - 0.2*I; R = 0.2*I - 0.1*R", "0.9 0.1 0", "2: S = 0.9*S; R = R + 0.1*S",
                "limit-cycle S+I+R S_mean=0.2"),
        ["a pulse that breaks a total"] = ("a = b - a; b = a - b", "1 1", "1: a = 0.5*a", "extinction -"),
        ["births, and chaos"] = ("J = -1.2*J; A = 0.8*J - 0.4*A", "1 1", "1.5: J = J + 500*exp(-(J + A))*A", "chaos J+A rate=0.162"),
        ["chaos in one state"] = ("x = -x", "0.3", "1: x = x*exp(4 - x)", "chaos x rate=0.386"),
        ["a delay beside them"] = ("x = x*(1 - delay(x, 0.7))", "0.2", "2: x = 0.5*x", "limit-cycle x period=2 x_mean=0.653426"),
        ["a very short one"] = ("x = x*(1 - delay(x, 1e-5))", "0.2", "2: x = 0.5*x", "limit-cycle x x_mean=0.653426 rate=-0.653426"),
        ["one of a whole period"] = ("x = x*(1 - delay(x, 1))", "0.2", "1: x = 0.5*x", "limit-cycle x period=1 x_mean=0.306853"),
        ["doses that act late"] = ("g = -g; c = delay(g, 2.5) - 2*c", "0 0", "1: g = g + 1", "limit-cycle g+c g_mean=1 c_mean=0.5 rate=-1"),
        ["late births that a harvest outweighs"] = ("x = delay(x, 1)*exp(-x) - 0.5*x", "1", "1: x = 0.1*x", "extinction -"),
        ["a stiff flow"] = ("x = x*(1 - y); y = 1e5*(x - y)", "0.2 0.2", "2: x = 0.5*x", "limit-cycle x+y period=2 y_mean=0.653426"),
    };

    private readonly Scratch scratch = new();

    public static TheoryData<string> Names => [.. Cases.Keys];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void The_long_run_is_the_known_one(string name) => Assert.All(["reference", "cpu"], device => Check(name, device));

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("ptx", "two harvests")]
    [InlineData("ptx", "a quota too large")]
    [InlineData("pocl", "vaccination")]
    public void A_gpu_finds_it_too(string device, string name) => Check(name, device);

    [Fact]
    public void Vaccination_clears_the_disease_where_the_closed_form_says()
    {
        var model = Model.Parse("infected = ['I']\n" + Toml(Sir, "0.4 0.02 0.58", "T: S = (1 - p)*S; R = R + p*S", """
            [parameters]
            p = 0.5
            T = 1
            [sweep]
            p = { from = 0, to = 1, points = 13 }
            T = { from = 0.5, to = 9, points = 12 }
            """));
        Assert.All(Solve.Map(model), row =>
        {
            var (p, lost) = (model.Grid.ValueAt(0, row.Cell), 0.1 * model.Grid.ValueAt(1, row.Cell));
            double r0 = 3 * (1 - (p * (Math.Exp(lost) - 1) / lost / (Math.Exp(lost) - 1 + p)));
            Near.Relative(r0, row.Verdict.R0, 1e-5, $"R0 in cell {row.Cell}");
            Assert.Equal(r0 > 1, row.Verdict.Survivors.Contains('I'));
            Assert.NotEqual(Regime.Undecided, row.Verdict.Regime);
        });
    }

    [Fact]
    public void A_cull_counts_in_R0_as_a_way_out() => Near.Relative(
        2 / (1 + Math.Log(2)), Solve.One("infected = ['I']\n" + Toml("S = 1 - S - S*I; I = 2*S*I - I", "1 0.1", "1: I = I/2")).R0, 1e-6);

    [Theory]
    [InlineData("reference", "")]
    [InlineData("cpu", "")]
    [InlineData("reference", "method = 'rk4'\nstep = 0.03")]
    [InlineData("cpu", "method = 'rk4'\nstep = 0.03")]
    public void A_run_to_a_fixed_time_has_every_pulse_up_to_its_end(string device, string method)
    {
        string toml = Toml("x = -x", "1", "0.1 0.2: x = 2*x", $"[solver]\nuntil = 0.7\n{method}");
        Near.Relative(32 * Math.Exp(-0.7), Solve.One(toml, device).Mean[0], 1e-6);
        Near.Relative(32 * Math.Exp(-0.7), Trajectory.Simulate(Model.Parse(Model.Parse(toml).ToToml()), 0.7, 8).States[^1][0], 1e-6);
    }

    [Fact]
    public void Pulses_that_never_come_round_together_have_no_verdict() =>
        Assert.Contains("no common period", Solve.One(Toml(Logistic, "1", "1: x = 0.9*x | pi: x = 0.9*x")).Reason);

    [Theory]
    [InlineData("every = 0\nx = 1", "m.toml:8", "must be above 0")]
    [InlineData("every = 'T - 2'\nx = 1", "m.toml:8", "this is -1")]
    [InlineData("every = 'x'\nx = 1", "m.toml:8", "'x' is not one")]
    [InlineData("every = 1\ny = 1", "m.toml:9", "'y' is not a state")]
    [InlineData("x = 1", "m.toml:7", "needs its period")]
    [InlineData("every = 1", "m.toml:7", "changes no state")]
    public void Bad_input_gets_a_located_message(string pulse, string place, string cause) => AssertRefused(
        Ecoepi.Run("check", scratch.Write("m.toml", Shorthand.Toml(Logistic, "1", $"[parameters]\nT = 1\n[[pulses]]\n{pulse}"))),
        place, cause);

    [Theory]
    [InlineData("equilibria")]
    [InlineData("bifurcations --axis x=1:2:3")]
    [InlineData("compare --axis x=1:2:3")]
    public void What_cannot_serve_pulses_says_so(string command) =>
        AssertRefused(Ecoepi.Run([.. command.Split(' '), scratch.Write("m.toml", Toml(Logistic, "1", "2: x = x/2"))]), "pulses");

    private static string Toml(string equations, string start, string pulses, string rest = "") => Shorthand.Toml(
        equations, start,
        rest + string.Concat(
            from pulse in pulses.Split(" | ")
            let parts = pulse.Split(": ")
            let times = parts[0].Split(' ').Zip(["every", "offset"], (value, key) => $"{key} = {value}")
            select "\n[[pulses]]" + string.Concat(times.Concat(parts[1].Split("; ")).Select(line => line.Split(" = ", 2))
                .Select(line => $"\n{line[0]} = '{line[1]}'"))));

    private static void Check(string name, string device)
    {
        var (equations, start, pulses, verdict) = Cases[name];
        Expected.OnDevice(verdict, Toml(equations, start, pulses), device);
    }
}
