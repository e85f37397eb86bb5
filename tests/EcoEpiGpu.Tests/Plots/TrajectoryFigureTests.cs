using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Analysis;
using EcoEpiGpu.Storage.Tables;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots;

public sealed class TrajectoryFigureTests
{
    private const string Rosenzweig = """
        equations = { x = "x*(1 - x/3.5) - x*y/(1 + x)", y = "y*(x/(1 + x) - 0.5)" }
        initial = { x = 1, y = 1 }

        """;

    private const string Doses = """
        equations = { x = "-x", y = "x - y" }
        initial = { x = 1, y = 1 }
        pulses = [{ every = 0.7, x = "x + 1" }]
        """;

    private const string Generations = """
        time = "discrete"
        equations = { x = "x*exp(2.3*(1 - x) - 0.1*y)", y = "y*exp(1 - y - 0.1*x)" }
        initial = { x = 0.3, y = 0.3 }
        """;

    [Theory]
    [InlineData(2)]
    [InlineData(4)]
    [InlineData(50)]
    public void Both_ends_of_each_jump_are_kept_beside_evenly_spaced_rows(int points)
    {
        using var scratch = new Scratch();
        Ecoepi.Succeeds("simulate", scratch.Write("m.toml", Doses), "--until", "2.1", "--points", $"{points}", "-o", scratch["run.csv"]);
        using var table = Table.Open(scratch["run.csv"]);
        var series = Assert.Single(TrajectoryTable.Read(table).Runs);
        Assert.Equal((points, 3), (series.Times.Length, series.Jumps!.Length));

        var drawn = series.ThroughJumps((_, _) => []);
        double x = 1;
        foreach (double time in (double[])[0.7, 1.4, 2.1])
        {
            double[] there = [.. drawn.Values[0].Where((_, row) => Math.Abs(drawn.Times[row] - time) < 1e-9)];
            Near.Relative(x *= Math.Exp(-0.7), there[0], 1e-5);
            Near.Relative(x += 1, there[^1], 1e-5);
        }
    }

    [Theory]
    [InlineData(Doses, 1400, 100, "time", "dashed line is the jump")]
    [InlineData(Doses, 1401, 100, "time", "too many pulses")]
    [InlineData(Generations, 100, 101, "generation", null)]
    [InlineData(Generations, 100, 100, "generation", "Only some of the generations")]
    public void A_figure_says_what_it_shows_of_pulses_and_generations(string model, int until, int points, string time, string? note)
    {
        var run = Trajectory.Simulate(Model.Parse(model), until, points);
        var figure = new TimeSeriesFigure(TrajectoryTable.Of([run]), new()).Compose();
        Assert.Equal(time, figure.Panels.First().X.Title);
        string[] notes = [.. figure.Notes.Where(text => text.Contains("pulse") || text.Contains("generation"))];
        Assert.Equal(note is null ? [] : [true], notes.Select(text => text.Contains(note!)));
    }

    [Theory]
    [InlineData(Doses, "--nullclines", "with pulses")]
    [InlineData(Doses, "--equilibria", "with pulses")]
    [InlineData(Generations, "--nullclines", "discrete time")]
    public void What_pulses_or_generations_do_not_have_is_not_drawn(string model, string option, string cause)
    {
        using var scratch = new Scratch();
        string[] command = ["simulate", scratch.Write("m.toml", model), "--until", "3", "-o", scratch["run.csv"]];
        MapFiles.AssertRefused(Ecoepi.Run([.. command, option]), cause);
        Assert.Equal(["m.toml"], MapFiles.Names(scratch.Folder));
        Ecoepi.Succeeds([.. command, "--no-plot"]);
        MapFiles.AssertRefused(Ecoepi.Run("plot", scratch["run.csv"], option), cause);
    }

    // Coexistence would be stable in a flow at any r, but the map overshoots it once r is above about 2.
    [Theory]
    [InlineData("1.5", true)]
    [InlineData("2.3", false)]
    public void A_fixed_point_is_drawn_as_stable_only_if_the_map_returns_to_it(string r, bool isStable)
    {
        using var scratch = new Scratch();
        string model = scratch.Write("m.toml", Generations.Replace("2.3", r));
        Ecoepi.Succeeds("simulate", model, "--until", "30", "--equilibria", "-o", scratch["run.svg"]);
        string figure = File.ReadAllText(scratch["run.svg"]);
        Assert.Contains("equilibrium, not stable", figure);
        Assert.Equal(isStable, figure.Contains("stable equilibrium"));
    }

    [Fact]
    public void Simulate_draws_beside_its_table_unless_told_not_to()
    {
        using var scratch = new Scratch();
        string[] command = ["simulate", "pollution", "--until", "5", "--points", "50", "-o"];
        Ecoepi.Succeeds([.. command, scratch["plain.csv"], "--no-plot"]);
        Ecoepi.Succeeds([.. command, scratch["run.csv"]]);
        Assert.Equal(2, Ecoepi.Run([.. command, scratch["map.parquet"]]).Status);
        Assert.Equal(["plain.csv", "plain.csv.json", "run.csv", "run.csv.json", "run.png"], MapFiles.Names(scratch.Folder));
    }

    [Theory]
    [InlineData(15, true)]
    [InlineData(1.5, false)]
    public void A_time_series_gets_a_log_scale_where_troughs_are_deep(double capacity, bool logarithmic)
    {
        var run = Trajectory.Simulate(Model.Load(Repository.Answer("classics/deep-trough.toml")).With("K", capacity), 200, 400);
        var prey = new TimeSeriesFigure(TrajectoryTable.Of([run]), new()).Compose().Panels.First().Y;
        Assert.Equal(logarithmic, Math.Abs(prey.Fraction(1e-2) - prey.Fraction(1e-3) - (prey.Fraction(1e-3) - prey.Fraction(1e-4))) < 1e-9);
    }

    [Fact]
    public void Each_start_has_its_own_rows_and_its_own_line()
    {
        using var scratch = new Scratch();
        string model = scratch.Write("m.toml", $"{Rosenzweig}[starts]\nx = {{ values = [0.5, 2] }}");
        var run = Ecoepi.Succeeds(
            "simulate", model, "--until", "3", "--points", "4", "--all-starts", "--start", "x=max(1, 3),y=0.25",
            "-o", scratch["run.csv"], "--json");

        string[] lines = File.ReadAllLines(scratch["run.csv"]);
        Assert.Equal(
            ["t,x,y,start", "0,0.5,1,0", "0,2,1,1", "0,3,0.25,2"], lines.Where((line, k) => k == 0 || line.Split(',')[0] == "0"));
        Assert.Equal(3, run.Json["starts"].AsArray().Count);
        using var table = Table.Open(scratch["run.csv"]);
        Assert.Equal([0.5, 2, 3], TrajectoryTable.Read(table).Runs.Select(start => start.Values[0][0]));
    }

    [Fact]
    public void Nullclines_lie_where_the_rates_vanish_and_not_along_a_pole()
    {
        double[] grid = [.. Enumerable.Range(0, 41).Select(k => 0.013 + (k / 10.0))];
        (double X, double Y)[] Points(string model, int equation) =>
            [.. Nullcline.Of(new Balance(Model.Parse(model)), equation, [1, 1], (0, grid), (1, grid)).SelectMany(piece => piece)];

        var (prey, predator) = (Points(Rosenzweig, 0), Points(Rosenzweig, 1));
        Assert.True(prey.Length > 40 && predator.Length > 40);
        Assert.All(prey, point => Assert.Equal((1 + point.X) * (1 - (point.X / 3.5)), point.Y, 1e-3));
        Assert.All(predator, point => Assert.Equal(1, point.X, 1e-3));
        Assert.Empty(Points(Rosenzweig.Replace("x/(1 + x) - 0.5", "1/(x - 2.5)"), 1));
    }

    [Theory]
    [InlineData("two or three different states", "--portrait", "S")]
    [InlineData("Did you mean 'Y'?", "--portrait", "S,y")]
    [InlineData("in a plane", "--portrait", "S,I,Y", "--nullclines")]
    [InlineData("has none", "--portrait", "none", "--equilibria")]
    [InlineData("--together does not apply", "--portrait", "S,I", "--together")]
    [InlineData("'r' is not a state", "--start", "r=1")]
    [InlineData("has no [starts]", "--all-starts")]
    [InlineData("cannot label 'lamda'", "--label", "lamda=rate")]
    [InlineData("Did you mean 'beta'?", "--xlabel", @"\beat")]
    [InlineData("from 30 to 500 mm", "--width", "3")]
    public void A_bad_option_is_named_before_any_work(string cause, params string[] options)
    {
        using var scratch = new Scratch();
        MapFiles.AssertRefused(Ecoepi.Run(["simulate", "pollution", "--until", "1", "-o", scratch["run.csv"], .. options]), cause);
        Assert.Empty(MapFiles.Names(scratch.Folder));
    }
}
