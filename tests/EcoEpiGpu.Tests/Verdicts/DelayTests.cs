using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Models with delays whose long run is known in closed form, or from a long run at short fixed steps.</summary>
[Collection(SimulatedCuda.Collection)]
public sealed class DelayTests : IDisposable
{
    private const string Hutchinson = "N = r*N*(1 - delay(N, tau)/10)";

    private const string Gestation = "S = S*(1 - (S + I)/5) - S*I - 0.1*S*Y; I = S*I - 0.3*I - 4*I*Y; "
        + "Y = 0.8*(0.1*delay(S, tau) + 4*delay(I, tau))*delay(Y, tau) - Y - 0.05*Y^2";

    private static readonly Dictionary<string, (string Equations, string Start, string Verdict)> Cases = new()
    {
        ["a damped swing"] = ("N = 0.5*N*(1 - delay(N, 3)/10)", "4", "equilibrium N N_mean=10 rate=-0.0109279"),
        ["a cycle"] = ("N = 0.5*N*(1 - delay(N, 4.4)/10)", "4", "limit-cycle N period=20.70009 N_mean=10 rate=-0.22586"),
        ["troughs of 300 e-folds"] = ("N = 2.9*N*(1 - delay(N, 2))", "0.3", "limit-cycle N N_mean=1"),
        ["chaos"] = ("x = 0.2*delay(x, 17)/(1 + delay(x, 17)^10) - 0.1*x", "1.2", "chaos x rate=0.00515"),
        ["too few offspring"] = ("N = 0.1*delay(N*exp(-N/500), 15) - 0.175*N", "300", "extinction - rate=-0.026404"),
        ["gestation"] = (Gestation.Replace("tau", "0.5"), "1 0.3 0.4", "limit-cycle S+I+Y period=11.59588 S_mean=0.868536 Y_mean=0.142134"),
        ["a loser on a cycle"] =
            ("N = 0.5*N*(1 - delay(N, 4.4)/10); y = y*(0.1*delay(N, 1) - 1.05)", "4 1", "limit-cycle N period=20.70009 rate=-0.05"),
        ["an invader that starts far down"] = ("x = x*(1 - x); y = 2*delay(x*y, 1) - y - y^2", "1 1e-60", "equilibrium x+y y_mean=1"),
        ["a very short delay"] = ("N = N*(1 - delay(N, 1e-9))", "0.1", "equilibrium N rate=-1"),
        ["juveniles that leave after a fixed time"] = (
            "x = y - 0.2*x - exp(-0.4)*delay(y, 2); y = exp(-0.4)*delay(y, 2) - 0.3*y - y^2", "12 0.5",
            "equilibrium x+y x_mean=0.610436 y_mean=0.37032"),
        ["a stage that starts empty"] = ("J = 3*A - 2*J; A = delay(J, 4) - A*A", "0 1", "equilibrium J+A A_mean=1.5"),
        ["a fixed time of immunity"] = ("S = delay(I, 1) - 2*S*I; I = 2*S*I - I", "0.9 0.05", "equilibrium S+I I_mean=0.25 rate=0"),
        ["and outbreaks that only just recur"] = (
            "S = delay(I, 4.8) - 4.96*S*I; I = 4.96*S*I - I; R = I - delay(I, 4.8)", "0.9 0.001 0.099",
            "limit-cycle S+I+R S_mean=0.201613"),
        ["and no epidemic"] = ("S = delay(I, 1) - 0.8*S*I; I = 0.8*S*I - I", "0.9 0.01", "equilibrium S S_mean=0.92 rate=0"),
        ["a state of either sign"] = ("x = -delay(x, 1)", "1", "equilibrium - rate=-0.318132"),
        ["swings that grow"] = ("x = -2*delay(x, 1)", "1", "unbounded -"),
        ["a harvest that empties a trough"] = ("N = N*(1 - delay(N, 2)) - 0.2", "0.8", "extinction -"),
        ["a collapse in a ratio"] =
            ("x = x*(1 - x) - 1.62*x*y/(x + y); y = y*(delay(x/(x + y), 3) - 0.4)", "0.6 0.2", "extinction - rate=-0.4"),
        ["a repressor that starts at zero"] = ("x = 1/(1 + delay(x, 6)^8) - 0.5*x", "0", "limit-cycle x period=14.87833 rate=-0.4475"),
        ["a test of whether any was left"] = ("x = x*(1 - x) - 0.3; y = y*(if(delay(x, 1) > 0, 1, -1) - y)", "1 1", "extinction -"),
        ["a feed that is zero at first"] =
            ("N = 0.5*N*(1 - delay(N, 4.4)/10); y = (N - delay(N, 4.4))^2 - y", "4 0", "limit-cycle N+y period=20.70009"),
        ["a rival that must wait for its delay"] = (
            "A = -A; J = A - J; y = delay(J, 5) + 10*y*(1 - y - 2*z); z = 10*z*(1 - z - 2*y)", "1 0 0 1e-15", "equilibrium z z_mean=1"),
        ["hosts drained below zero"] = ("S = -0.2 - S - S*I; I = 0.2*delay(S*I, 1) - I", "1 1", "extinction -"),
        ["a strategy that takes over"] = ("x = x*(1 - x)*(2 - delay(x, 1))", "0.1", "equilibrium x x_mean=1 rate=-1"),
        ["a relay"] = ("species; x = if(delay(x, 1) < 1, 1, -1)", "0.5", "limit-cycle - period=4 x_mean=1 x_max=2"),
        ["seasons"] = ("x = 1 + sin(t) - delay(x, 0.5)", "1", "limit-cycle x period=6.283185 x_mean=1 x_max=1.980044"),
        ["a change at a date"] = ("N = N*(1 - delay(N, 1)/if(t < 50, 1, 3))", "0.1", "equilibrium N N_mean=3 rate=-0.318132"),
        ["a count of what arrives late"] =
            ("N = 0.5*N*(1 - delay(N, 4.4)/10); C = delay(N, 1)", "4 0", "limit-cycle N period=20.70009 C_gain=10"),
        ["fast rates beside a long delay"] = ("x = 1 - x + 0.1*delay(y, 20); y = 100*(x - y)", "1 1", "equilibrium x+y x_mean=1.111111"),
        ["stiff"] = ("x = 1 + 0.1*delay(y, 50) - x; y = 1e5*(x - y)", "1 2", "equilibrium x+y x_mean=1.111111"),
        ["a stiff cycle"] = ("N = 0.5*N*(1 - y/10); y = 1e7*(delay(N, 4.4) - y)", "4 4", "limit-cycle N+y period=20.70009 rate=-0.22586"),
        ["just short of a Hopf point"] = ("N = N*(1 - delay(N, 1.57))", "0.5", "equilibrium N N_mean=1"),
        ["just past one"] = ("N = N*(1 - delay(N, 1.572))", "0.5", "limit-cycle N N_mean=1"),
        ["a cycle that begins at a date"] =
            ("N = if(t < 30, 0.1, 0.5)*N*(1 - delay(N, 4.4)/10)", "4", "limit-cycle N period=20.70009 rate=-0.22586"),
    };

    private readonly Scratch scratch = new();

    public static TheoryData<string> Names => [.. Cases.Keys];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void The_long_run_is_the_known_one(string name) => Assert.All(["reference", "cpu"], device => Check(name, device));

    [SkippableTheory]
    [InlineData("ptx", "a cycle")]
    [InlineData("ptx", "too few offspring")]
    [InlineData("pocl", "a loser on a cycle")]
    [InlineData("ilgpu-cpu", "seasons")]
    public void A_gpu_finds_it_too(string device, string name) => Check(name, device);

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("stiff")]
    [InlineData("a stiff cycle")]
    [InlineData("a cycle that begins at a date")]
    [InlineData("gestation")]
    public void So_does_each_kind_of_gpu(string name) => Assert.All(["ptx", "pocl"], device => Check(name, device));

    // With N(t - 1) = 1 up to t = 1, N is exp(-t) but for the halving at 0.5. Then N'/N = -N(t - 1), which has that jump in it.
    [Theory]
    [InlineData("reference")]
    [InlineData("cpu")]
    public void A_run_to_a_date_meets_a_pulse_and_its_echo(string device)
    {
        string toml = Shorthand.Toml("N = -N*delay(N, 1)", "1", "[[pulses]]\nevery = 5\noffset = -4.5\nN = 'N/2'\n[solver]\nuntil = 2");
        double integral = 1 - Math.Exp(-0.5) + ((Math.Exp(-0.5) - Math.Exp(-1)) / 2);
        Near.Relative(Math.Exp(-1 - integral) / 2, Solve.Map(Model.Parse(toml), new() { Device = device })[0].Verdict.Mean[0], 1e-6);
    }

    [Fact]
    public void Hutchinsons_equation_cycles_beyond_a_quarter_turn()
    {
        var model =
            Model.Parse(Toml(Hutchinson, "4", "r = { from = 0.1, to = 1.5, points = 24 }\ntau = { from = 0, to = 3, points = 24 }"));
        Assert.All(Solve.Map(model), row => Assert.Equal(
            model.Grid.ValueAt(0, row.Cell) * model.Grid.ValueAt(1, row.Cell) < Math.PI / 2 ? Regime.Equilibrium : Regime.LimitCycle,
            row.Verdict.Regime));
    }

    // At some of these, the cycle at the usual tolerance is just too far from that at the tight one to count as closed.
    [Fact]
    public void A_cycle_that_tightening_moves_closes_in_a_few_turns()
    {
        var model = Model.Parse(Toml(Hutchinson, "4", """
            r = { values = [1.1081761006289308, 1.1132075471698113, 1.130817610062893] }
            tau = { values = [2.9779874213836477, 3.0522012578616353, 3.069811320754717] }
            """));
        Assert.All(Solve.Map(model), row => Assert.InRange(row.Verdict.Steps, 1, 10_000));
    }

    [Theory]
    [InlineData("tau", "0")]
    [InlineData("tau - 1", "1")]
    public void A_delay_of_zero_gives_the_verdict_of_the_plain_model(string lag, string value)
    {
        const string Plain = "x = x*(1 - x/5) - x*y/(1 + x); y = 0.6*x*y/(1 + x) - 0.3*y";
        string delayed = Plain.Replace("0.6*x*y/(1 + x)", $"0.6*delay(x*y/(1 + x), {lag})");
        var (plain, swept) =
            (Solve.One(Shorthand.Toml(Plain, "1 1")), Solve.Map(Model.Parse(Toml(delayed, "1 1", $"tau = {{ values = [{value}, 2] }}"))));
        Assert.Equal((Regime.LimitCycle, plain.Survivors), (swept[0].Verdict.Regime, swept[0].Verdict.Survivors));
        Near.Relative(plain.Period!.Value, swept[0].Verdict.Period, 1e-5);
        Near.Relative(plain.Rate!.Value, swept[0].Verdict.Rate, 0.05);
    }

    [Fact]
    public void A_cell_does_not_depend_on_its_batch_or_its_thread()
    {
        var model = Model.Parse(Toml(Gestation, "1 0.3 0.4", "tau = { from = 0.05, to = 3, points = 21 }"));
        var alone = Solve.Origins(model, [new([model.Grid.ValueAt(0, 13)], model.InitialAt([1]))], Solve.Device("cpu"))[0];
        var inMap = Solve.Map(model, new() { Device = "cpu", Threads = 2 })[13].Verdict;
        Assert.Equal((alone.Steps, alone.Period, alone.Rate), (inMap.Steps, inMap.Period, inMap.Rate));
    }

    [Fact]
    public void Many_starts_find_both_sides_of_an_Allee_threshold() => Assert.Equal(
        [("", 0.25), ("N", 0.75)],
        Classifier.Classify(Model.Parse("equations.N = 'N*(N - 0.3)*(1 - delay(N, 0.5))'\nstarts.N = { from = 0.1, to = 1.2, points = 4 }"))
            .Select(verdict => (verdict.Survivors, verdict.BasinFraction)).Order());

    [Fact]
    public void A_brief_event_in_the_past_is_seen() => Assert.All(["reference", "cpu"], device => Assert.Equal("N", Solve.One(
        Shorthand.Toml("N = 5*delay(N*exp(-N), 50) - N", "0", "[history]\nN = 'if(t > -31 and t < -30, 1, 0)'"), device).Survivors));

    [Fact]
    public void A_trough_that_rounding_would_time_is_undecided() =>
        Assert.Contains("rounding decides", Solve.One(Shorthand.Toml("x = x*(1 - x)*(0.5 - delay(x, 200))", "0.4")).Reason);

    [Fact]
    public void Fixed_steps_reach_the_same_cycle() => Assert.All(["reference", "cpu"], device => Expected.OnDevice(
        "limit-cycle N period=20.70009", Shorthand.Toml(Cases["a cycle"].Equations, "4", "[solver]\nmethod = 'rk4'\nstep = 0.07"), device));

    [Theory]
    [InlineData("reference")]
    [InlineData("cpu")]
    public void A_delay_of_more_steps_than_a_history_holds_is_undecided(string device) => Assert.Contains(
        "more steps than a history holds",
        Solve.One(Shorthand.Toml("x = x*(1 - x^2 - y^2) - 300*y + 0.1*delay(x, 50); y = 300*x", "1 0"), device).Reason);

    [Fact]
    public void R0_at_an_equilibrium_counts_those_who_outlive_the_delay() => Near.Relative(
        4 * Math.Exp(-0.5),
        Solve.One("infected = ['I']\n" + Shorthand.Toml("S = 0.1 - 2*S*I - 0.1*S; I = 2*exp(-0.5)*delay(S*I, 5) - 0.5*I", "1 0.01")).R0,
        1e-6);

    [Fact]
    public void A_delayed_season_is_a_shifted_one_in_R0()
    {
        static double? R0(string season) => Solve.One(
            "infected = ['I']\n" + Shorthand.Toml($"S = 1 + cos(t) - S - S*I; I = {season}*S*I - I", "1 0.1"), "reference").R0;
        Near.Relative(R0("(1 + cos(t - 2))")!.Value, R0("delay(1 + cos(t), 2)"), 1e-6);
    }

    [Theory]
    [InlineData("S = 1 - S - S*I; I = 3*S*I - delay(S*I, 1) - I", "loses by a delayed term")]
    [InlineData("S = 1 + sin(t)/2 - S - S*I; I = 3*delay(S*I, 1) - I", "no seasons")]
    public void R0_is_left_out_where_it_would_drop_the_delay(string equations, string reason) =>
        Assert.Contains(reason, Solve.One("infected = ['I']\n" + Shorthand.Toml(equations, "1 0.1")).R0Reason);

    [Theory]
    [InlineData("delay(x, -1)", "", "m.toml:2", "cannot be negative")]
    [InlineData("delay(x, r)", "[sweep]\nr = { from = -1, to = 1, points = 3 }", "m.toml:2", "-1 in part of the sweep")]
    [InlineData("delay(x, x)", "", "m.toml:2", "depends on a state")]
    [InlineData("delay(x, 1 + sin(t))", "", "m.toml:2", "depends on t")]
    [InlineData("delay(x)", "", "m.toml:2", "a state and a time")]
    [InlineData("delay(x, 100)", "[solver]\nmax_step = 0.01", "m.toml:2", "holds 8,000 steps")]
    [InlineData("x", "[[pulses]]\nevery = 1\nx = 'delay(x, 1)'", "m.toml:9", "cannot stand in a pulse")]
    [InlineData("x", "[outputs]\nlate = 'delay(x, 1)'", "m.toml:8", "only in the equations")]
    [InlineData("delay(x, 1)", "[history]\nx = '2*x'", "m.toml:8", "only on t and parameters")]
    [InlineData("delay(x, 1)", "[history]\nx = 'sqrt(t)'", "m.toml:8", "not a finite number")]
    [InlineData("delay(x, 1)", "[history]\ny = 1", "m.toml:8", "'y' is not a state")]
    public void Bad_input_gets_a_located_message(string term, string rest, string place, string cause) => AssertRefused(
        Ecoepi.Run("check", scratch.Write("m.toml", Shorthand.Toml($"x = -{term}", "1", $"[parameters]\nr = 1\n{rest}"))), place, cause);

    [Fact]
    public void Simulate_writes_an_output_whose_definition_has_a_delay()
    {
        string toml = Shorthand.Toml("x = -x", "1", "[definitions]\nthen = 'delay(x, 1)'\n[outputs]\nlate = 'then'");
        Ecoepi.Succeeds("simulate", scratch.Write("m.toml", toml), "--until", "3", "--no-plot", "-o", scratch["run.csv"]);

        Near.Relative(Math.Exp(-2), (double)Duck.Query($"SELECT late FROM '{scratch["run.csv"]}' WHERE t = 3")[0][0], 1e-5);
    }

    private static string Toml(string equations, string start, string sweep) =>
        Shorthand.Toml(equations, start, $"[parameters]\nr = 1\ntau = 1\n[sweep]\n{sweep}");

    private static void Check(string name, string device)
    {
        var (equations, start, verdict) = Cases[name];
        Expected.OnDevice(verdict, Shorthand.Toml(equations, start), device);
    }
}
