using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Analysis.Equilibria.EquilibriaTests;

namespace EcoEpiGpu.Tests.Analysis.Comparisons;

public sealed class CompareTests : IDisposable
{
    /// <summary>A cell as the answers code it: 0 infeasible, 1 feasible, 2 locally stable, 3 not refuted.</summary>
    internal const string Code = "feasible::int + locally_stable::int + coalesce(globally_stable::int, 9)";

    private static readonly JsonNode Known = JsonNode.Parse(File.ReadAllText(Repository.Answer("comparison.json")))!;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Proposition_2_covers_366_of_the_800_stable_cells_of_model_I()
    {
        var model = Compare(Response("holling1"), "--no-plot", "--prove")["models"]![0]!;

        Assert.Equal((string?)Known["holling1"], Codes("holling1"));
        Assert.Equal(0.1, (double)model["globally_stable"]!);
        Assert.Equal(0.1, (double)model["proved"]!);
        var held = model["conditions"]![0]!["globally_stable"]!;
        Assert.Equal((366, 0), ((int)held["covered"]!, (int)held["counterexamples"]!));
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void The_other_three_responses_match_the_answers_cell_by_cell_where_coexistence_is_common()
    {
        // Every m, every third h1 and every third h2 of the lower half: a fourteenth of the grid, with all four standings.
        string[] names = ["holling2", "holling3", "holling4"];
        var document = Compare([.. names.Select(Response), "--axis", "h1=0.0125975:0.4625075:7", "--axis", "h2=0.025975:0.475525:4"]);

        var cells = from m in Enumerable.Range(0, 20)
                    from h1 in Enumerable.Range(0, 7)
                    from h2 in Enumerable.Range(0, 4)
                    select (400 * m) + (60 * h1) + (3 * h2);
        Assert.All(names, name => Assert.Equal(string.Concat(cells.Select(cell => ((string)Known[name]!)[cell])), Codes(name)));
        long both = cells.Count(cell => ((string)Known["holling2"]!)[cell] == '3' && ((string)Known["holling3"]!)[cell] == '3');
        Assert.Equal(both, (long)document["overlaps"]![0]!["globally_stable"]!["cells"]!);
        Assert.True(new FileInfo(scratch["c.png"]).Length > 0);
    }

    [Fact]
    [Trait("Tier", "Slow")]
    public void They_match_on_the_whole_grid_and_most_of_each_region_is_proved()
    {
        string[] names = ["holling2", "holling3", "holling4"];

        var models = Compare([.. names.Select(Response), "--prove", "--no-plot"])["models"]!.AsArray();

        Assert.All(names, name => Assert.Equal((string?)Known[name], Codes(name)));
        Assert.All(models, model => Assert.InRange((double)model!["proved"]! / (double)model["globally_stable"]!, 0.75, 1));
    }

    [Fact]
    public void Every_response_config_is_on_the_same_grid()
    {
        string[] files = Directory.GetFiles(Repository.PathOf("configs/responses"));

        Assert.Equal(9, CommonGrid.Of(files, file => file, Assert.Fail).DistinctBy(compared => compared.Model.Equations.Rates[0]).Count());
    }

    [Fact]
    public void A_tie_is_called_a_tie_and_finished_maps_give_the_same_on_any_number_of_threads()
    {
        string[] files = [Logistic("a", "0.5"), Logistic("b", "if(k > 1.9, 0.52, 0.5)"), Logistic("c", "0.8")];
        var first = Compare([.. files, "--axis", "r=0:1:40", "--axis", "k=1:2:105", "--threads", "1", "--no-plot"]);
        string codes = Codes("b");

        var again = Compare(scratch["c-a.parquet"], scratch["c-b.parquet"], scratch["c-c.parquet"], "--threads", "3", "--no-plot");

        Assert.Equal("""[["a","b"],["c"]]""", first["ranking"]!["globally_stable"]!.ToJsonString());
        Assert.Equal([0.5, 2089.0 / 4200, 0.2], first["models"]!.AsArray().Select(model => (double)model!["globally_stable"]!));
        Assert.Equal(first.ToJsonString(), again.ToJsonString());
        Assert.Equal(codes, Codes("b"));
    }

    [Fact]
    public void Models_with_no_starts_all_get_the_same_few()
    {
        const string Name = "predator-disease-holling1";
        var run = Ecoepi.Succeeds("compare", Name, Name, "--axis", "m=1:2:2", "--json", "-o", scratch["c"]);

        Assert.Equal([8, 8], run.Json["models"]!.AsArray().Select(model => (int)model!["starts"]!));
        Assert.Equal($"{Name}-2", (string?)run.Json["models"]![1]!["name"]);
        Assert.Contains("no [starts] are given", run.Error);
    }

    [Fact]
    public void A_frequency_is_started_below_1()
    {
        string hawks = scratch.Write("hawks.toml", Shorthand.Toml("p = p*(1 - p)*(V - 3*p)", "0.5", "[parameters]\nV = 2"));

        Assert.Equal(1, (double)Compare(hawks, "--axis", "V=0.5:2:4")["models"]![0]!["globally_stable"]!);
    }

    [Fact]
    public void A_false_theorem_gets_its_counterexamples()
    {
        // Once the Allee threshold r is above 0, extinction is stable too, though x = 1 stays so and both starts reach it.
        string file = scratch.Write("allee.toml", Toml("x = x*(x - r)*(1 - x)", "r = 0.1")
            + "[starts]\nx = { values = [0.9, 2] }\n[outputs]\nclaim = \"r < 0.2 and x > 0.99\"\nhalf = \"x/2\"");

        var model = Compare(file, "--axis", "r=-0.35:0.35:8")["models"]![0]!;

        var claim = Assert.Single(model["conditions"]!.AsArray())!;
        Assert.Equal((6, 0), ((int)claim["locally_stable"]!["covered"]!, (int)claim["locally_stable"]!["counterexamples"]!));
        Assert.Equal([0.05, 0.15], claim["globally_stable"]!["first_counterexamples"]!.AsArray()
            .Select(at => Math.Round((double)at![0]!, 9)));
        Assert.Equal(4, (int)model["other_stable_equilibrium"]!);
    }

    [Fact]
    public void Undecided_cells_widen_the_uncertainty_and_are_not_counted_as_stable()
    {
        string file = scratch.Write("hasty.toml", Toml("x = x*(r - x)", "r = 1")
            + "[starts]\nx = { values = [1e-9, 1e-8] }\n[solver]\nmax_time = 1");

        var model = Compare(file, "--axis", "r=1:2:5", "--no-plot")["models"]![0]!;

        Assert.Equal((1, 0, 1),
            ((double)model["locally_stable"]!, (double)model["globally_stable"]!, (double)model["uncertainty"]!["globally_stable"]!));
    }

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.3)]
    [InlineData(0.83)]
    public void The_uncertainty_covers_the_true_area_under_a_line(double slope)
    {
        const int Side = 20, Lines = 50;
        var grid = new Grid([Axis.Linear("a", 0.5 / Side, 1 - (0.5 / Side), Side), Axis.Linear("b", 0.5 / Side, 1 - (0.5 / Side), Side)]);
        bool Covers(int k)
        {
            double height = 0.3 + (0.4 * k / Lines);
            var cells = Enumerable.Range(0, Side * Side).Select(cell => grid.PointOf(cell))
                .Select(at =>
                    new CellStability(at[1] < height + (slope * (at[0] - 0.5) / 2)
                        ? StabilityRegion.Feasible : StabilityRegion.Infeasible, 0, false));
            var size = RegionSize.Of(grid, [.. cells], StabilityRegion.Feasible);
            Assert.InRange(size.Uncertainty, 0, 1.0 / Side);
            return Math.Abs(size.Share - height) <= size.Uncertainty;
        }

        Assert.InRange(Enumerable.Range(0, Lines).Count(Covers), 0.95 * Lines, Lines);
    }

    [Fact]
    public void Bad_input_is_named_before_any_work()
    {
        string Refused(params string[] arguments)
        {
            var run = Ecoepi.Run(["compare", .. arguments, "-o", scratch["c"]]);
            Assert.Equal(2, run.Status);
            return run.Error;
        }

        Assert.Contains("no grid", Refused("pollution"));
        Assert.Contains("unknown option '--axes'", Refused("pollution", "--axes", "r=1:2:3"));
        Assert.Contains("the grids differ",
            Refused(Response("ivlev"), scratch.Write("other.toml", "model = \"herd\"\n[sweep]\nm = { values = [1, 2] }")));
        Assert.Empty(Directory.GetFiles(scratch.Folder, "*.parquet"));

        Ecoepi.Succeeds("sweep", Logistic("a", "0.5"), "--axis", "r=0:1:4", "--no-plot", "-o", scratch["c.parquet"]);
        Assert.Contains("would be overwritten", Refused(scratch["c.parquet"]));
        File.Move(scratch["c.parquet"], scratch["c-a.parquet"]);
        Assert.Contains("--force", Refused(scratch["a.toml"], "--axis", "r=0:1:5"));
        Assert.Equal(5, (int)Compare(scratch["a.toml"], "--axis", "r=0:1:5", "--force")["cells"]!);
    }

    private static string Response(string name) => Repository.PathOf($"configs/responses/{name}.toml");

    private string Logistic(string name, string death) =>
        scratch.Write($"{name}.toml", Toml($"x = x*(r - {death} - x/k)", "r = 1; k = 1") + "[starts]\nx = { values = [0.1, 3] }");

    private JsonNode Compare(params string[] arguments) => Ecoepi.Succeeds(["compare", .. arguments, "--json", "-o", scratch["c"]]).Json;

    private string Codes(string model) =>
        string.Concat(Duck.Query($"select {Code} from '{scratch["c.parquet"]}' where model = '{model}' order by cell")
            .Select(row => row[0]));
}
