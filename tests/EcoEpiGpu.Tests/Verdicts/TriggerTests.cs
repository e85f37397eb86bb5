using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Pulses that a condition sets off. The answers are closed forms, but for the pest's, which are SciPy's with events.</summary>
[Collection(SimulatedCuda.Collection)]
public sealed class TriggerTests
{
    private const string Logistic = "x = x*(1 - x)", Pest = "x = x*(1 - x/10) - 0.5*x*y; y = 0.1*x*y - 0.6*y";
    private const string Spray = "x > 4: x = 0.4*x; y = y + 0.3", Sprayed = "period=1.8380415 x_mean=2.659291 y_mean=0.4711123";

    // From 0.4 to 0.8 a logistic stock takes ln 6, and its integral is ln 3.
    private static readonly Dictionary<string, (string Equations, string Start, string Pulses, string Verdict)> Cases = new()
    {
        ["a harvest"] = (Logistic, "0.1", "x > 0.8: x = 0.5*x", "limit-cycle x period=1.791759 x_mean=0.613147 x_min=0.4 x_max=0.8"),
        ["one that is never reached"] = (Logistic, "0.1", "x > 1.2: x = 0.5*x", "equilibrium x x_mean=1"),
        ["one that is only neared"] = (Logistic, "0.1", "x > 1: x = 0.5*x", "equilibrium x x_mean=1"),
        ["one that is barely reached"] = (Logistic, "0.1", "x > 0.999: x = 0.5", "limit-cycle x period=6.906755"),
        ["one that holds from the start"] = (Logistic, "0.9", "x > 0.8: x = 0.5*x", "equilibrium x"),
        ["one that takes more than there is"] = (Logistic, "0.1", "x > 0.8: x = x - 1", "extinction -"),
        ["one that is counted"] = ($"{Logistic}; n = 0", "0.1 0", "x > 0.8: x = 0.4; n = n + 1", "limit-cycle x n_gain=0.558111"),
        ["pest control"] = (Pest, "1 0.2", Spray, $"limit-cycle x+y {Sprayed} rate=-0.4951"),
        ["a stiff flow"] = ($"{Pest.Replace("0.5*x*y", "0.5*x*z")}; z = 1e6*(y - z)", "1 0.2 0.2", Spray, $"limit-cycle x+y+z {Sprayed}"),
        ["a spray that kills the enemy"] = (
            $"{Logistic}; y = y*(1.2*x - 0.5) - 0.1*y^2", "0.1 1", "x > 0.8: x = 0.5*x; y = 0.5*y", "limit-cycle x rate=-0.151070"),
        ["a dose when the level falls"] = ("c = -c; d = c - d", "0.5 1", "c < 0.2: c = 1", "limit-cycle c+d period=1.609438 rate=-1"),
        ["a restocking far down"] = ("x = -x", "1", "x < 1e-12: x = 1", "limit-cycle x period=27.631021"),
        ["a trickle"] = ($"{Logistic}; y = -x*y", "0.3 1", "x > 0.8: x = 0.4; y = y + 1e-20", "limit-cycle x+y rate=-0.613147"),
        ["a brief visit"] = ("species; x = y; y = -x", "0 1", "x > 0.9999: x = 0; y = 1", "limit-cycle - period=1.556654"),
        ["a reset below zero"] = ("v = 2 - v", "0", "v > 1: v = -1", "limit-cycle - period=1.098612 v_min=-1"),
        ["a thermostat"] = (
            "x = x*(1 - x) - on*x; on = 0", "0.3 0", "x > 0.8: on = 1 | x < 0.4: on = 0",
                "limit-cycle x+on period=3.041759 on_mean=0.410946"),
        ["one that sets off another"] = (
            $"species x; {Logistic}; k = 0", "0.1 0", "x > 0.8: k = 1 | k == 1: k = 0; x = 0.4", "limit-cycle x period=1.791759"),
        ["two conditions"] = (Logistic, "0.1", "x > 0.6 and not x < 0.8 or x > 2: x = 0.4", "limit-cycle x period=1.791759"),
        ["a doubled period"] = ("c = 2; y = 0", "0.1 0.3", "c > 1: c = 0; y = 3.2*y*(1 - y)", "limit-cycle c+y period=1 rate=-1.832581"),
        ["chaos"] = ("c = 2; y = 0", "0.1 0.3", "c > 1: c = 0; y = 4*y*(1 - y)", "chaos c+y rate=1.386294"),
        ["two clocks"] = ("a = 1; b = 0.618034", "0.1 0.3", "a > 1: a = 0 | b > 1: b = 0", "quasiperiodic a+b"),
        ["a date"] = ("x = x*(1 - x)*(x - 0.3)", "1", "t >= 50: x = 0.2", "extinction -"),
        ["the first moment"] = ("x = x*(1 - x)*(x - 0.3)", "1", "t > 0: x = 0.2", "extinction -"),
        ["a season's first day"] = (Logistic, "1", "mod(t, 2) < 1: x = 0.5*x", "limit-cycle x period=2 x_mean=0.653426 rate=-0.653426"),
        ["the same by a sine"] = (Logistic, "1", "sin(pi*t) > 0: x = 0.5*x", "limit-cycle x period=2 x_mean=0.653426"),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void The_long_run_is_the_known_one(string name) => Assert.All(["reference", "cpu"], device => Check(name, device));

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [MemberData(nameof(OnGpus))]
    public void A_gpu_finds_it_too(string name, string device) => Check(name, device);

    public static TheoryData<string, string> OnGpus => Support.Cases.Pairs(
        ["a harvest", "one that is never reached", "pest control", "a spray that kills the enemy", "a season's first day"],
            ["pocl", "ptx"]);

    [Theory]
    [InlineData("h = v; v = -1", "1 0", "h < 0: v = -0.8*v", "piling-up")]
    [InlineData("a = 1.5*u - 1; b = 0.5 - 1.5*u; u = 0", "2 2 1", "a < 1: u = 1 | b < 1: u = 0", "piling-up")]
    [InlineData("species; x = 1; k = 0", "0 0", "x > 1: k = 1 | k > 0.5: k = -1 | k < -0.5: k = 1", "piling-up")]
    [InlineData("x = y; y = -x", "0 1", "x > 1: x = 0.5", "grazing")]
    [InlineData(Logistic, "0.1", "x > 0.9999999: x = 0.5", "grazing")]
    public void What_has_no_one_answer_is_undecided_with_its_cause(string equations, string start, string pulses, string code) =>
        Assert.All(["reference", "cpu"], device => Assert.Equal(code, Solve.One(Toml(equations, start, pulses), device).ReasonCode));

    // With x reset to a line, the return map is one of y alone, and its slope can be taken from two runs.
    [Fact]
    public void The_multiplier_is_the_slope_of_the_return_map()
    {
        var verdict = Solve.One(Toml(Pest, "1 0.2", Spray), "reference");
        double Next(double y) =>
            Trajectory.Simulate(Model.Parse(Toml(Pest, $"1.6 {y:R}", Spray, "[solver]\nrtol = 1e-12")), 2.5, 2).Jumps![0].After[1];

        Near.Relative((Next(verdict.Max[1] + 1e-4) - Next(verdict.Max[1] - 1e-4)) / 2e-4, Assert.Single(verdict.Multipliers).Real, 1e-4);
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void Fixed_steps_keep_their_order_through_the_crossings(string device)
    {
        double At(string solver) =>
            Solve.Map(Model.Parse(Toml(Pest, "1 0.2", Spray, $"[solver]\nuntil = 8\nrtol = 1e-13\n{solver}")),
                new() { Device = device })[0].Verdict.Mean[0];
        double Error(double step) => Math.Abs(At($"method = 'rk4'\nstep = {step:R}") - At(""));

        Assert.InRange(Math.Log2(Error(0.1) / Error(0.025)) / 2, 3.5, 4.6);
    }

    [Theory]
    [InlineData("t >= 2", 3)]
    [InlineData("t > 2", 1)]
    public void A_run_that_ends_on_a_date_has_the_pulse_if_the_condition_holds_there(string when, double end) => Assert.All(
        ["reference", "cpu"], device => Assert.Equal(
            end, Solve.Map(Model.Parse(Toml("species; x = 0", "1", $"{when}: x = 3", "[solver]\nuntil = 2")),
                new() { Device = device })[0].Verdict.Mean[0]));

    [Fact]
    public void At_start_adds_the_pulse_to_each_start_beyond_the_threshold()
    {
        var model = Model.Parse(Toml(Logistic, "1", "x > 0.8: x = 0.5*x", "at_start = true\n[sweep]\nx = { values = [0.7, 0.9] }"));

        Assert.Equal([0.7, 0.45], [model.InitialAt([0.7])[0], Model.Parse(model.ToToml()).InitialAt([0.9])[0]]);
    }

    [Fact]
    public void R0_is_taken_on_the_harvested_cycle() => Near.Relative(
        2 * Math.Log(3) / Math.Log(6),
        Solve.One("infected = ['I']\n" + Toml("S = S*(1 - S) - 2*S*I; I = 2*S*I - I", "0.1 0.01", "S > 0.8: S = 0.4")).R0, 1e-4);

    [Theory]
    [InlineData("x == 0.8: x = 0", "", "equal for no time")]
    [InlineData("floor(x) > 2: x = 0", "", "jumps with the states")]
    [InlineData("x > 1: x = 0", "every = 2", "either 'when', or 'every'")]
    [InlineData("delay(x, 1) > 1: x = 0", "", "a delay cannot stand in a pulse")]
    public void A_condition_that_cannot_be_located_is_refused(string pulse, string rest, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Model.Parse(Toml(Logistic, "0.1", pulse, rest))).Message);

    private static void Check(string name, string device) =>
        Expected.OnDevice(Cases[name].Verdict, Toml(Cases[name].Equations, Cases[name].Start, Cases[name].Pulses), device);

    private static string Toml(string equations, string start, string pulses, string rest = "") => Shorthand.Toml(
        equations, start,
            string.Concat(pulses.Split('|').Select(pulse => pulse.Split(':')).Select(parts => $"[[pulses]]\nwhen = '{parts[0]}'\n"
            + string.Concat(parts[1].Split(';').Select(change => change.Split('=', 2)).Select(pair => $"{pair[0]} = '{pair[1]}'\n"))))
                + rest);
}
