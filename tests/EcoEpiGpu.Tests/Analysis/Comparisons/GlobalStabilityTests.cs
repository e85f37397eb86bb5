using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Proofs;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Analysis.Comparisons;

public sealed class GlobalStabilityTests : IDisposable
{
    private static readonly JsonObject Known = JsonNode.Parse(File.ReadAllText(Repository.Answer("global/expected.json")))!.AsObject();

    private readonly Scratch scratch = new();

    public static TheoryData<string> Maps => [.. Known.Select(map => map.Key)];

    private string Table => Sql(scratch["c.parquet"]);

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Maps))]
    public void No_claim_is_false_and_no_true_one_is_denied(string name)
    {
        var (model, codes) = (Model.Load(Repository.Answer($"global/{name}.toml")), (string)Known[name]!["cell_codes"]!);

        Compare(Repository.Answer($"global/{name}.toml"));

        Assert.Equal(codes, string.Concat(Duck.Query($"SELECT {CompareTests.Code} FROM {Table} ORDER BY cell").Select(row => row[0])));
        string columns = string.Join(
            ", ", model.Axes.Select(axis => $"\"{axis.Name}\"").Concat(model.States.Select(state => $"{state}_start")));
        var refuted = Duck.Query($"SELECT refuted_by, {columns} FROM {Table} WHERE refuted_by IS NOT NULL ORDER BY cell");
        Assert.Equal(codes.Count(code => code == '2'), refuted.Count);

        // The reference path follows the start that the table gives.
        foreach (var row in refuted.DistinctBy(row => row[0]))
        {
            var there = model.Axes.Select(axis => axis.Name).Concat(model.States).Zip(row.Skip(1))
                .Aggregate(model.WithoutSweep(), (changed, set) => changed.With(set.First, (double)set.Second!));
            var verdict = Assert.Single(Classifier.Classify(there, new() { Device = "reference" }));
            Assert.Equal(row[0], $"{verdict.Regime.Name()}:{verdict.Survivors}".TrimEnd(':'));
        }
    }

    [Theory]
    [MemberData(nameof(Maps))]
    public void The_search_proves_no_cell_with_a_second_attractor(string name)
    {
        var (model, codes) = (Model.Load(Repository.Answer($"global/{name}.toml")), (string)Known[name]!["cell_codes"]!);
        var balance = new Balance(model);

        var attempts = from cell in codes.Index()
                       where cell.Item == '2'
                       let point = model.Grid.PointOf(cell.Index)
                       from one in new EquilibriumSearch(balance).At(point, CancellationToken.None)
                       where one.Stability == Stability.Stable
                       select new Prover(new(balance)).Prove(point, one.State, CancellationToken.None).Certificate;

        Assert.All(attempts, Assert.Null);
    }

    [Theory]
    [InlineData("rosenzweig-macarthur")]
    [InlineData("seir")]
    [InlineData("sick-prey")]
    [InlineData("sirs")]
    public void Most_stable_cells_are_proved(string name)
    {
        var counts = Compare(Repository.Answer($"proofs/{name}.toml"), "--prove")["models"]![0]!["counts"]!;

        Assert.InRange(
            (double)counts["proved"]!, Math.Max(10, 0.75 * (double)counts["locally_stable"]!), (double)counts["globally_stable"]!);
    }

    [Fact]
    public void The_disease_free_equilibrium_is_proved_where_R0_is_below_1()
    {
        const string R0 = "beta*s/((s + 0.1)*0.45)";

        Compare(Repository.Answer("proofs/seir.toml"), "--prove", "--of", "S", "--axis", "beta=0.1:0.8:8");

        Assert.Empty(Duck.Query($"FROM {Table} WHERE NOT feasible OR globally_stable <> ({R0} < 1) OR ({R0} < 0.95 AND NOT proved)"));
        Assert.Equal(64L, Duck.Query($"SELECT count(*) FROM {Table} WHERE proved = globally_stable").Single()[0]);
    }

    [Fact]
    public void Growth_without_bound_refutes_and_the_report_says_how_far_the_starts_went()
    {
        string file = scratch.Write("m.toml", Shorthand.Toml("x = x*(1 - x)*(1 - x/K)", "0.5", "[parameters]\nK = 30"));
        string[] command = ["compare", file, "--axis", "K=20:30:2", "--no-plot", "-o", scratch["c"]];

        Ecoepi.Succeeds([.. command, "--wide-starts", "0"]);
        Assert.Empty(Duck.Query($"FROM {Table} WHERE NOT globally_stable"));
        var run = Ecoepi.Succeeds(command);

        Assert.Equal(2, Duck.Query($"FROM {Table} WHERE refuted_by LIKE 'unbounded%' AND x_start > K").Count);
        Assert.Contains("own 8 and 64 more, from 0.0001 to 100 times", run.Out);
    }

    [Fact]
    public void A_model_that_cannot_be_proved_is_told_why_and_is_still_compared()
    {
        var run = Ecoepi.Succeeds("compare", Repository.Answer("global/threshold-harvest.toml"), "--prove", "--json", "-o", scratch["c"]);

        Assert.Contains("no cell of threshold-harvest can be proved: a proof needs smooth equations", run.Error);
        Assert.Equal((1, 0), ((double)run.Json["models"]![0]!["globally_stable"]!, (double)run.Json["models"]![0]!["proved"]!));
    }

    [Fact]
    public void A_second_run_measures_only_what_is_new_and_gives_the_same_table()
    {
        string a = Allee("a", "A"), b = Allee("b", "A - 0.2");
        int Reused(params string[] arguments) =>
            Ecoepi.Succeeds(["compare", .. arguments, "--no-plot", "-o", scratch["c"]]).Error.Split("An earlier run has finished it")
                .Length - 1;
        Assert.Equal(0, Reused(a, b, "--prove"));
        File.Move(scratch["c.parquet"], scratch["whole.parquet"]);

        // As after an interruption in the second model.
        Assert.Equal(0, Reused(a, "--prove"));
        File.Move(scratch["c.parquet"], scratch["c.parquet.checkpoint"]);
        var swept = File.GetLastWriteTimeUtc(scratch["c-a.parquet"]);

        Assert.Equal(1, Reused(a, b, "--prove"));
        AssertSameRows(scratch["whole.parquet"], scratch["c.parquet"]);
        Assert.Equal(swept, File.GetLastWriteTimeUtc(scratch["c-a.parquet"]));
        Assert.False(File.Exists(scratch["c.parquet.checkpoint"]));
        Assert.Equal([2, 0, 0], [Reused(a, b, "--prove"), Reused(a, b, "--prove", "--force"), Reused(a, b)]);
    }

    [Fact]
    public void A_sample_is_proved_and_its_region_has_sensitivities()
    {
        // Globally stable just where A < 0, whatever r is.
        string file = scratch.Write("m.toml", Shorthand.Toml("x = r*x*(1 - x)*(x - A)", "0.5", """
            [parameters]
            r = 1
            A = 0
            [sample]
            count = 64
            A = { from = -0.5, to = 0.5 }
            r = { from = 1, to = 2 }
            """));

        Assert.Equal(0.5, (double)Compare(file, "--prove")["models"]![0]!["proved"]!, 0.02);
        Assert.Empty(Duck.Query($"FROM {Table} WHERE proved <> (A < 0)"));
        var indices = Ecoepi.Succeeds("sensitivity", file, "--of", "not-refuted", "--json", "--no-plot", "-o", scratch["s"])
            .Json["total"]!;
        Assert.Equal(1, (double)indices["A"]!, 0.15);
        Assert.Equal(0, (double)indices["r"]!);
    }

    private string Allee(string name, string threshold) => scratch.Write($"{name}.toml", Shorthand.Toml(
        $"x = x*(1 - x)*(x - ({threshold}))", "0.5",
        "[parameters]\nA = 0\n[sweep]\nA = { from = -0.45, to = 0.45, points = 6 }\n[outputs]\nweak = \"A < -0.3\""));

    private JsonNode Compare(params string[] arguments) =>
        Ecoepi.Succeeds(["compare", .. arguments, "--json", "--no-plot", "-o", scratch["c"]]).Json;
}
