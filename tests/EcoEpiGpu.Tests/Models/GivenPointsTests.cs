using System.Text;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Models;

public sealed class GivenPointsTests : IDisposable
{
    private const string Clean = "r,lambda\n0.8,1\n1.25,0.75\n";

    private readonly Scratch scratch = new();

    [Theory]
    [InlineData(Clean)]
    [InlineData("\uFEFFr;lambda\r\n0,8;1\r\n1,25;0,75\r\n")]
    [InlineData("Posterior draws, chain 1;\n;\nr;lambda\n0,8;1\n;\n1,25;7,5E-01\n;\n\n")]
    [InlineData("sep=;\nr; lambda\n0.8; 1\n1.25; .75")]
    [InlineData("Draws\nr\tlambda\n0,8\t1\n1,25\t0,75\n")]
    [InlineData("\"\",\"r\",\"lambda\"\n\"1\",0.8,1\n\"2\",1.25,0.75\n")]
    [InlineData("r,lambda,,\n\"0,8\",1,,\n\"1,25\",\"0,75\",,\n,,,\n")]
    [InlineData("# seed = 1\nr,lambda\n# adapted\n0.8,1\n1.25,0.75\n# took 2 s; or so\n")]
    public void A_file_as_people_save_it_gives_the_clean_points(string csv)
    {
        var grid = Model.Load(Write(csv)).Grid;

        Assert.Equal(["r", "lambda"], grid.Axes.Select(axis => axis.Name));
        Assert.Equal([[0.8, 1], [1.25, 0.75]], Enumerable.Range(0, (int)grid.Cells).Select(cell => grid.PointOf(cell)));
    }

    [Fact]
    public void So_does_a_spreadsheets_unicode_text()
    {
        string clean = Model.Load(Write(Clean)).ToToml(), file = Write("");
        File.WriteAllText(scratch["draws.csv"], Clean.Replace(',', '\t'), Encoding.Unicode);

        Assert.Equal(clean, Model.Load(file).ToToml());
    }

    [Theory]
    [InlineData("r,lambda\n0.8,1\n1.25,NA\n", "draws.csv:3: 'NA' under 'lambda' is not a finite number")]
    [InlineData("r,lambda\n0.8,\n", "draws.csv:2: this row has no value of 'lambda'")]
    [InlineData("r\n0,8\n", "is a comma a decimal one?")]
    [InlineData("K,r\n\"1,500\",1\n", "may separate thousands")]
    [InlineData("K;r\n1.500;0,8\n", "may separate thousands")]
    [InlineData("0.8,1\n", "need a heading")]
    [InlineData("r,lambda\n", "no row of numbers")]
    [InlineData("r,r\n1,2\n", "two columns are called 'r'")]
    [InlineData("r,lamda\n1,2\n", "draws.csv:1: 'lamda' is neither a parameter nor a state. Did you mean 'lambda'?")]
    [InlineData("r,lp__\n1,2\n", "list the others under 'columns'")]
    [InlineData("PK\u0003\u0004\0\0", "is not plain text")]
    public void Any_other_names_its_cause(string csv, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Model.Load(Write(csv))).Message);

    [Fact]
    public void Columns_can_be_chosen() =>
        Assert.Equal([0.8], Model.Load(Write("chain,r\nfirst,0.8\n", "columns = [\"r\"]")).Grid.PointOf(0));

    [Fact]
    public void The_map_stands_without_the_file()
    {
        Ecoepi.Succeeds("sweep", Write(Clean), "-o", scratch["map.parquet"]);
        File.Delete(scratch["draws.csv"]);
        Ecoepi.Succeeds("sweep", scratch["map.parquet"], "--set", "lambda=1", "-o", scratch["again.parquet"]);

        using var map = new MapReader(scratch["again.parquet"]);
        Assert.Equal([0.8, 1.25], map.Table.Numbers("r"));
        Assert.Equal(["equilibrium", "limit-cycle"], map.Table.Texts("regime"));
    }

    [Fact]
    public void The_points_are_an_input_that_no_force_replaces()
    {
        Assert.Contains("it is an input", Ecoepi.Run("sweep", Write(Clean), "-o", scratch["draws.csv"], "--force").Error);
        Assert.Equal(Clean, File.ReadAllText(scratch["draws.csv"]));
    }

    [Fact]
    public void A_converted_model_may_hold_more_points_than_a_model_file_has_room_for()
    {
        double[] values = [.. Enumerable.Range(1, 80_000).Select(k => k / 7.0)];
        string toml = Model.Load("pollution").At(new Dictionary<string, double[]> { ["K"] = values }).ToToml();

        var grid = Model.Load(scratch.Write("many.toml", toml)).Grid;

        Assert.True(toml.Length > 1 << 20);
        Assert.Equal(values, values.Select((_, cell) => grid.ValueAt(0, cell)));
    }

    // At the corner N = 1, I = 5 the start of S would be negative.
    [Fact]
    public void Only_the_points_themselves_must_be_models()
    {
        var model = Model.Parse("""
            species = ["S", "I"]
            parameters = { N = 10 }
            equations = { S = "-S*I", I = "S*I" }
            initial = { S = "N - I", I = 1 }
            """).At(new Dictionary<string, double[]> { ["N"] = [1, 10], ["I"] = [0.5, 5] });

        Assert.Equal([1, 10], Solve.Map(model).Select(row => Math.Round(row.Verdict.Mean[1], 5)));
    }

    [Theory]
    [InlineData("r=0,0.5,2", new[] { 0, 0.5, 2 })]
    [InlineData("r=max(1, 2), 1/4", new[] { 2, 0.25 })]
    public void An_axis_may_be_a_list(string axis, double[] values) =>
        Assert.Equal(values, Model.Parse(Ecoepi.Succeeds("convert", "pollution", "--axis", axis).Out).Axes[0].Listed);

    public void Dispose() => scratch.Dispose();

    private string Write(string csv, string more = "")
    {
        scratch.Write("draws.csv", csv);
        return scratch.Write("model.toml", $"model = \"pollution\"\n[sample]\nfile = \"draws.csv\"\n{more}\n");
    }
}
