using System.Text.RegularExpressions;
using Apache.Arrow;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Jobs;

public sealed class EngineTests : IDisposable
{
    // The predator invades at K = 1, and cycles begin at K = 3.
    private static readonly Model Enriched = Model.Parse("""
        parameters = { K = 2, m = 0.5 }
        equations = { x = "x*(1 - x/K) - x*y/(1 + x)", y = "x*y/(1 + x) - m*y" }
        initial = { x = 0.7, y = 0.4 }
        """);

    private readonly Scratch scratch = new();
    private readonly Engine engine = new();

    [Fact]
    public void Columns_with_no_file_are_those_of_the_stored_map()
    {
        var model = Enriched.With(Axis.Values("K", 0.5, 2, 4));
        engine.WriteMap(model, scratch["map.parquet"]);
        MapColumns computed = engine.Compute(model), stored = Engine.ReadMap(scratch["map.parquet"]);

        Assert.Equal(["x", "x+y", "x+y"], Texts(computed, "survivors"));
        Assert.Equal([null, null, null], Texts(computed, "reason"));
        Assert.All(["K", "x_mean", "period"], column => Assert.Equal(Numbers(stored, column), Numbers(computed, column)));
        Assert.Equal(stored.Summary.Regimes, computed.Summary.Regimes);
    }

    [Fact]
    public void New_values_of_an_axis_compile_nothing_and_new_equations_do()
    {
        Numbers(engine.Compute(Enriched.With(Axis.Values("K", 2, 4))), "K");
        int made = engine.Processor.Made;
        var other = Enriched.With(Axis.Values("K", 1.5, 5));

        Assert.Equal(Numbers(new Engine().Compute(other), "x_mean"), Numbers(engine.Compute(other), "x_mean"));
        Assert.Equal(made, engine.Processor.Made);
        Near.Relative(2.0 / 3, Numbers(engine.Compute(other.With("m", 0.4)), "x_mean")[0], 1e-6);
        Assert.True(engine.Processor.Made > made);
    }

    [Fact]
    public void A_rest_is_classified_with_its_linearisation_and_no_kernel()
    {
        var verdict = Assert.Single(engine.Classify(Enriched));

        Assert.Equal([-0.25, -0.5, 0.25, 0], verdict.Jacobian.SelectMany(row => row).Select(slope => Math.Round(slope, 9)));
        Assert.All(verdict.Eigenvalues, value => Near.Relative(-0.125, value.Real, 1e-9));
        Assert.Equal((2, 0), (verdict.Eigenvalues.Count, engine.Processor.Made));
    }

    [Fact]
    public void A_comparison_and_a_sensitivity_are_one_call_each()
    {
        var grid = Enriched.With(Axis.Values("K", 0.5, 1.25, 2, 4));
        var sampled = Model.Parse(Enriched.ToToml() + "[sample]\ncount = 64\nK = { from = 1.6, to = 2 }\nm = { from = 0.45, to = 0.55 }");

        var comparison = engine.Compare([grid, grid.With("m", 0.7)], scratch.Folder);
        var sensitivity = engine.Sensitivity(sampled, "x_mean", scratch["design.parquet"]);

        Assert.Equal((0.5, 0.25), (comparison.Shares(0).GloballyStable.Value, comparison.Shares(1).GloballyStable.Value));
        Assert.Equal([0, 1], sensitivity.Parameters.Select(one => Math.Round(one.Total.Value)));
    }

    [Fact]
    public void Every_reason_has_a_code_of_its_own()
    {
        var constants = typeof(Reasons).GetFields().Select(field => (string)field.GetRawConstantValue());
        string[] reasons = [.. constants, .. Enum.GetValues<Status>().Select(Reasons.Of).Distinct(), Reasons.DigitsLost("x")];

        Assert.Equal(reasons.Length, reasons.Select(ReasonCodes.Of).Except(["other"]).Count());
        string page = File.ReadAllText(Repository.PathOf("docs/verdicts.md"));
        Assert.All(reasons, reason => Assert.Contains($"`{ReasonCodes.Of(reason)}`", page));
    }

    // These write commands, or keep the spelling of a stored recipe.
    [Fact]
    public void No_library_message_names_a_flag()
    {
        string[] folders = ["src/EcoEpiGpu", "src/EcoEpiGpu.Plots", "kernels"];
        var naming = folders.SelectMany(folder => Directory.GetFiles(Repository.PathOf(folder), "*.cs", SearchOption.AllDirectories))
            .Where(file => Regex.IsMatch(File.ReadAllText(file), @"""[^""\n]*(?<![\w!-])--[a-z]{2}[^""\n]*""")).Select(Path.GetFileName);

        Assert.Equal(["MapHeader.cs", "Slurm.cs", "SlurmScript.cs"], naming.Order(StringComparer.Ordinal));
    }

    [Fact]
    public void Under_json_an_error_is_a_document_with_its_place()
    {
        var run = Ecoepi.Run("classify", scratch.Write("bad.toml", "[equations]\nx = \"-k*x\"\n[initial]\nx = 1\n"), "--json");

        var problem = run.Json["error"]["problems"][0];
        Assert.Equal((2, "input", 2, 7), (run.Status, (string)run.Json["error"]["kind"], (int)problem["line"], (int)problem["column"]));
        Assert.Contains((string)problem["cause"], run.Error);
    }

    public void Dispose() => scratch.Dispose();

    private static double[] Numbers(MapColumns map, string column) =>
        [.. map.Batches().SelectMany(batch => ((DoubleArray)batch.Column(column)).Values.ToArray())];

    private static string[] Texts(MapColumns map, string column) =>
        [.. map.Batches().SelectMany(batch => (IEnumerable<string>)batch.Column(column))];
}
