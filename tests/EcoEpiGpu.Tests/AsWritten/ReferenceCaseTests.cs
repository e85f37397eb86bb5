using System.Globalization;
using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.AsWritten;

/// <summary>The cases of <c>Answers/as-written</c> that are about more than one verdict, and their like.</summary>
public sealed class ReferenceCaseTests : IDisposable
{
    private static readonly JsonNode Expected = JsonNode.Parse(File.ReadAllText(Repository.Answer("as-written/expected.json")));

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("periodic-term-a")]
    [InlineData("late-inflow-a")]
    public void A_trajectory_ends_where_the_written_equations_take_it(string name)
    {
        double until = (double)Expected[name]["until"];
        var model = Model.Load(Case(name));
        var swept = Solve.Map(Model.Parse($"{File.ReadAllText(Case(name))}\n[solver]\nuntil = {Text(until)}"))[0].Verdict.Mean;
        foreach (var (i, state) in model.States.Index())
        {
            Near.Relative((double)Expected[name]["final"][state], Trajectory.Simulate(model, until, 2).States[^1][i], 1e-6, state);
            Near.Relative((double)Expected[name]["final"][state], swept[i], 1e-6, state);
        }
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void A_brief_event_in_the_past_is_integrated_whole(string device) => Near.Relative(
        909.38, Solve.One($"{File.ReadAllText(Case("history-event-a"))}\n[solver]\nuntil = 300", device).Mean[0], 1e-5, "A");

    [Theory]
    [InlineData("false-root-a")]
    [InlineData("many-stages-a")]
    public void The_equilibria_are_the_roots(string name) =>
        Assert.Equal((int)Expected[name]["count"], Ecoepi.Succeeds("equilibria", Case(name), "--json").Json["equilibria"].AsArray().Count);

    [Fact]
    public void A_model_of_many_stages_has_its_threshold_found()
    {
        var run = Ecoepi.Succeeds("bifurcations", Case("many-stages-a"), "--axis", "beta=0.5:1.5:5", "--no-plot", "-o", scratch["b.csv"]);
        Assert.Contains("transcritical", run.Out);
    }

    [Fact]
    public void A_saddle_is_still_one_with_a_delay() =>
        Assert.Equal("saddle", (string)Ecoepi.Succeeds("equilibria", Case("delayed-saddle-a"), "--json").Json["equilibria"][0]["kind"]);

    [Fact]
    public void An_angle_that_wraps_is_refused_and_one_that_drifts_is_not_at_rest()
    {
        var run = Ecoepi.Run("classify", Repository.Answer("as-written/drifting-angle-a.ode"));
        Assert.Equal(2, run.Status);
        Assert.Contains("'fold'", run.Error);
        foreach (string device in (string[])["auto", "cpu", "reference"])
            Assert.Contains(Solve.One(Shorthand.Toml("theta = 1.5 - sin(theta)", "0.1"), device).Regime,
                (Regime[])[Regime.Unbounded, Regime.Undecided]);
    }

    [Fact]
    public void Solver_error_is_not_ranked_as_an_effect() => Assert.Contains(
        "does not vary",
            Ecoepi.Succeeds("sensitivity", Case("solver-error-ranked-a"), "--of", "N_mean", "--no-plot", "-o", scratch["s.csv"]).Out);

    [Theory]
    [InlineData("step = 1", true)]
    [InlineData("step = 0.01", false)]
    public void An_RK4_step_that_is_far_too_long_is_noticed(string step, bool isTooLong)
    {
        string path = scratch.Write("sir.toml", File.ReadAllText(Case("long-rk4-step-a")).Replace("step = 1", step));
        Assert.Equal(isTooLong, Ecoepi.Succeeds("sweep", path, "--no-plot", "-o", scratch["map.parquet"]).Error.Contains("is too long"));
    }

    [Fact]
    public void R0_is_the_same_for_any_inoculum_and_order_of_starts()
    {
        string text = File.ReadAllText(Case("r0-order-of-starts-a"));
        Near.Relative(3, Solve.One(text.Replace("0.1,0.5,0.9", "0.9,0.5,0.1")).R0, 1e-6, "reversed");

        // Each of two totals gets its own infected back, and the immune get none.
        const string Hosts = "S = -2*S*W; I = 2*S*W - I; R = I; V = -3*V*I + W; W = 3*V*I - W";
        Near.Relative(
            Math.Sqrt(2 * 0.8 * 3 * 2), Solve.One($"infected = [\"I\", \"W\"]\n{Shorthand.Toml(Hosts, "0.5 0.3 0.2 1 1")}").R0, 1e-9, "R0");
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void Each_part_of_an_output_is_averaged_over_time(string device)
    {
        // On the cycle x = 2 + (cos t + sin t)/2.
        const string Outputs = "[outputs]\nsquare = \"x^2\"\nspread = \"x^2 - x_mean^2\"\nphase = \"x*cos(t)\"\nwide = \"x^2 > 4.2\"";
        string path = scratch.Write("forced.toml", Shorthand.Toml("x = 2 + cos(t) - x", "1", Outputs));
        Ecoepi.Succeeds("sweep", path, "--device", device, "--no-plot", "-o", scratch["map.parquet"]);
        var row = Duck.Query($"SELECT square, spread, phase, wide FROM {MapFiles.Sql(scratch["map.parquet"])}").Single();
        foreach (var (expected, found) in ((double[])[4.25, 0.25, 0.25, 1]).Zip(row))
            Near.Relative(expected, (double)found, 1e-4, "output");
    }

    [Fact]
    public void An_average_over_generations_survives_a_CSV_map()
    {
        // The two points of this cycle have the sum 1 + 1/r and the product (1 + r)/r².
        string path = scratch.Write(
            "map.toml", $"time = \"discrete\"\n{Shorthand.Toml("x = 3.2*x*(1 - x)", "0.3", "[outputs]\nsquare = \"x^2\"")}");
        Ecoepi.Succeeds("sweep", path, "--no-plot", "-o", scratch["map.csv"]);
        string[][] rows = [.. File.ReadLines(scratch["map.csv"]).Select(line => line.Split(','))];
        double found = double.Parse(rows[1][Array.IndexOf(rows[0], "square")], CultureInfo.InvariantCulture);
        Near.Relative((Math.Pow(1 + (1 / 3.2), 2) / 2) - (4.2 / 3.2 / 3.2), found, 1e-6, "square");
    }

    [Fact]
    public void Simulate_writes_the_outputs_that_have_a_value_at_every_time()
    {
        string path = scratch.Write("m.toml", Shorthand.Toml("x = 0", "3", "[outputs]\nlate = \"x*t\"\ntop = \"x_max\""));
        string[] lines = Ecoepi.Succeeds("simulate", path, "--until", "2", "--points", "2", "-o", "-")
            .Out.Split('\n', StringSplitOptions.TrimEntries);
        Assert.Equal("t,x,late", lines[0]);
        Near.Relative(6, double.Parse(lines[2].Split(',')[2], CultureInfo.InvariantCulture), 1e-12, "late");
    }

    private static string Case(string name) => Repository.Answer($"as-written/{name}.toml");

    private static string Text(double number) => number.ToString(CultureInfo.InvariantCulture);
}
