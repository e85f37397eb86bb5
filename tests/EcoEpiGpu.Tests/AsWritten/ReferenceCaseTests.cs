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
        Assert.Contains(
            Solve.One(Shorthand.Toml("theta = 1.5 - sin(theta)", "0.1")).Regime, (Regime[])[Regime.Unbounded, Regime.Undecided]);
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

    [Theory]
    [InlineData(1.6, 0.931373)]
    [InlineData(1.452941, 0.798039)]
    public void A_map_gives_a_cycle_the_rate_that_its_multipliers_do(double r, double lambda)
    {
        var model = Model.Load("pollution").With("r", r).With("lambda", lambda).WithoutSweep();
        Near.Relative(Classifier.Classify(model)[0].Rate.Value, Solve.Map(model)[0].Verdict.Rate, 0.05, "rate");
    }

    [Fact]
    public void A_map_to_which_a_column_was_added_is_replaced_only_by_force()
    {
        string[] sweep = ["sweep", Case("sigmoid-a"), "--no-plot", "-o", scratch["map.parquet"]];
        Ecoepi.Succeeds(sweep);
        string map = MapFiles.Sql(scratch["map.parquet"]);
        var keys = Duck.Query($"SELECT decode(key), decode(value) FROM parquet_kv_metadata('{scratch["map.parquet"]}')")
            .Select(pair => $"'{pair[0]}': '{((string)pair[1]).Replace("'", "''")}'");
        Duck.Query($"COPY (SELECT *, 7 AS mine FROM {map}) TO '{scratch["more.parquet"]}' (KV_METADATA {{{string.Join(", ", keys)}}})");
        File.Move(scratch["more.parquet"], scratch["map.parquet"], overwrite: true);

        Assert.Contains("has a column 'mine'", Ecoepi.Run(sweep).Error);
        Assert.Single(Duck.Query($"SELECT mine FROM {map}"));
        Ecoepi.Succeeds([.. sweep, "--force"]);
    }

    [Fact]
    public void Under_a_default_name_only_a_map_of_the_same_model_gives_way()
    {
        const string Rest = "[parameters]\na = 1\n[sample]\ncount = 64\na = { from = 1, to = 2 }";
        int Status(string equation, string from)
        {
            scratch.Write("m.toml", Shorthand.Toml(equation, "1", Rest.Replace("from = 1", $"from = {from}")));
            using var child = new Child([.. Child.Tool, "sensitivity", "m.toml", "--of", "x_mean", "--no-plot"], folder: scratch[""]);
            return child.Wait().Status;
        }

        Assert.Equal((0, 0, 2), (Status("x = a - x", "1"), Status("x = a - x", "1.5"), Status("x = a - x^2", "1.5")));
    }

    // Each is of the kind of a reference case, written another way.
    [Theory]
    [InlineData("species S V; S = 20 - 0.02*S - h; V = (1 - f)*h - 0.02*V", "900 0", "[parameters]\nh = 30\nf = 0.25", "V", 750)]
    [InlineData("species S V; S = 20 - 0.02*S - 30; V = 30 - 0.02*V", "900 0", "", "V", 1000)]
    [InlineData("c = 1; y = y*(1 - y)", "0 0", "[[pulses]]\nevery = 0.1\ny = \"y + if(c == 0.7, 0.1, 0)\"", "y", 1)]
    [InlineData("x = 1 - x; v = 1e-12*x*exp(-t) - v; w = 1 - exp(-v) + w*(1 - w)", "1 0 0", "", "x+w", 1)]
    [InlineData("x = x*(1 - x); y = 0.1*max(0, x - 0.5)*x - y; z = y*x - z", "0.1 0 0", "", "x+y+z", 0.05)]
    [InlineData(
        "S = -S*I/(S + E + I + R); E = S*I/(S + E + I + R) - delay(S*I/(S + E + I + R), 3); "
            + "I = delay(S*I/(S + E + I + R), 3) - I/2; R = I/2",
        "0.99 0 0.01 0", "[history]\nI = 0", "S+R", 0.8002)]
    public void Their_like_end_as_the_equations_say(string equations, string start, string rest, string survivors, double last)
    {
        foreach (string device in (string[])["cpu", "reference"])
        {
            var verdict = Solve.One(Shorthand.Toml(equations, start, rest), device);
            Assert.Equal((Regime.Equilibrium, survivors), (verdict.Regime, verdict.Survivors));
            Near.Relative(last, verdict.Mean[^1], 1e-4, device);
        }
    }

    [Theory]
    [InlineData("species S V; S = 20; V = -log(2)*V", "[[pulses]]\nevery = 1\nS = \"S - h\"\nV = \"V + h\"", "")]
    [InlineData("species S V; S = S + 20 - h; V = V/2 + h", "", "time = \"discrete\"\n")]
    public void A_jump_passes_on_no_more_than_there_is(string equations, string pulse, string time)
    {
        string toml = time + Shorthand.Toml(equations, "100 0", $"{pulse}\n[parameters]\nh = 30");
        Assert.All((string[])["cpu", "reference"], device => Near.Relative(40, Solve.One(toml, device).Max[1], 1e-4, device));
    }

    [Fact]
    public void A_cell_with_a_parameter_at_zero_has_its_own_averages_and_R0()
    {
        string path = scratch.Write("edge.toml", "infected = [\"I\"]\n" + Shorthand.Toml(
            "S = b - b*S - 2*S*I + I; I = 2*S*I - I - b*I; x = 2 + cos(t) - x", "0.9 0.1 1",
            "[parameters]\nb = 0\n[sweep]\nb = { values = [0, 0.25] }\n[outputs]\nborn = \"b*x^2\"\nsquare = \"x^2\""));
        Ecoepi.Succeeds("sweep", path, "--no-plot", "-o", scratch["map.parquet"]);
        var found = Duck.Query($"SELECT born + 1, square, R0 FROM {MapFiles.Sql(scratch["map.parquet"])}").SelectMany(row => row);
        Assert.All(
            ((double[])[1, 4.25, 2, 2.0625, 4.25, 1.6]).Zip(found), pair => Near.Relative(pair.First, (double)pair.Second, 1e-4, ""));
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
        const string Outputs = "[outputs]\nsquare = \"x^2\"\nspread = \"x^2 - x_mean^2\"\nphase = \"x*cos(t)\"\nwide = \"x^2 > 4.2\"\n"
            + "yield = \"if(x > 2.5, 8, 0)\"";
        string path = scratch.Write("forced.toml", Shorthand.Toml("x = 2 + cos(t) - x", "1", Outputs));
        Ecoepi.Succeeds("sweep", path, "--device", device, "--no-plot", "-o", scratch["map.parquet"]);
        var row = Duck.Query($"SELECT square, spread, phase, wide, yield FROM {MapFiles.Sql(scratch["map.parquet"])}").Single();
        foreach (var (expected, found) in ((double[])[4.25, 0.25, 0.25, 1]).Zip(row))
            Near.Relative(expected, (double)found, 1e-4, "output");
        Near.Relative(2, (double)row[^1], 5e-3, "yield");
    }

    [Fact]
    public void A_number_that_is_1_or_0_is_averaged_and_a_question_is_not()
    {
        const string Outputs = "[definitions]\nh = '1'\nabove = 'x > 2.5'\n[outputs]\nshare = 'if(above, h, 0)'\nasked = 'above'";
        Ecoepi.Succeeds("sweep", scratch.Write("m.toml", Shorthand.Toml("x = 2 + cos(t) - x", "1", Outputs)), "-o", scratch["map.csv"]);
        var row = Duck.Query($"SELECT share, asked::double FROM '{scratch["map.csv"]}'").Single();

        Near.Relative(0.25, (double)row[0], 5e-3, "share");
        Assert.Equal(0.0, row[1]);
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
