using System.Text.Json.Nodes;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Tests.Plots;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Analysis.Sensitivities;

public sealed class SensitivityTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("sobol", 0.005)]
    [InlineData("latin", 0.02)]
    public void The_Ishigami_function_has_its_known_indices(string method, double tolerance)
    {
        string file = Write("species; x = sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a) - x", "-pi", "pi", $"count = 16384\nmethod = '{method}'");
        double ofA = Math.Pow(1 + (Math.Pow(Math.PI, 4) / 50), 2) / 2, ofB = 49.0 / 8, joint = 0.08 * Math.Pow(Math.PI, 8) / 225;
        double variance = ofA + ofB + joint;

        var found = Run(file, "x_mean");

        AssertIndices(found, "first_order", tolerance, ofA / variance, ofB / variance, 0);
        AssertIndices(found, "total", tolerance, (ofA + joint) / variance, ofB / variance, joint / variance);
        Assert.Equal(0, (double)found["prcc"]!["b"]!, 0.02);
    }

    [Fact]
    public void Intervals_hold_the_truth_about_as_often_as_they_claim()
    {
        int misses = 0;
        for (int seed = 0; seed < 40; seed++)
        {
            string file = Write("species; x = a*b + c - x", "-1", "1", $"count = 256\nmethod = 'latin'\nseed = {seed}");
            var design = Sensitivity.Design(Model.Load(file));
            double[] values = [.. Enumerable.Range(0, (int)design.Grid.Cells).Select(cell => design.Grid.PointOf(cell))
                .Select(point => (point[0] * point[1]) + point[2])];
            var (firstOrder, total) = EcoEpiGpu.Analysis.Sensitivities.SobolIndices.Of(values, 0, 3);
            misses += (firstOrder.ExcludesZero ? 1 : 0) + (total.Low < 0.25 && total.High > 0.25 ? 0 : 1);
            Assert.InRange(total.High - total.Low, 0.05, 0.25);
        }
        Assert.InRange(misses, 0, 8);
    }

    [Fact]
    public void A_partial_correlation_sees_a_weak_parameter_beside_a_strong_one()
    {
        var found = Run(Write("species; x = 10*a - b - x", "0", "1"), "x_mean")["prcc"]!;
        Assert.InRange((double)found["a"]!, 0.99, 1);
        Assert.InRange((double)found["b"]!, -1, -0.95);
        Assert.Equal(0, (double)found["c"]!, 0.05);
    }

    [Fact]
    public void A_regime_is_a_response_and_the_map_serves_again()
    {
        // The species lives where a > b. Knowing one of them leaves two thirds of the variance.
        string file = Write("x = x*(a - b - x)", "0", "1");
        var alive = Run(file, "equilibrium:x");
        AssertIndices(alive, "first_order", 0.02, 1.0 / 3, 1.0 / 3, 0);
        AssertIndices(alive, "total", 0.02, 2.0 / 3, 2.0 / 3, 0);

        var dead = Run(scratch["s-map.parquet"], "extinction");
        Assert.Equal(-(double)alive["prcc"]!["a"]!, (double)dead["prcc"]!["a"]!, 1e-9);
    }

    [Fact]
    public void Undecided_and_null_cells_are_counted_and_left_out()
    {
        // Below a = 0.25 the equation is NaN, and the output is where b is below a half.
        string file = Write("species; x = c + 0*a - x + 1e-30*sqrt(a - 0.25)", "0", "1", rest: "[outputs]\ny = 'x + 1e-30*sqrt(b - 0.5)'");
        var run = Ecoepi.Succeeds("sensitivity", file, "--of", "y", "-o", scratch["s.csv"], "--json");

        Near.Relative(0.25 * 5 * 4096, (long)run.Json["undecided"]!, 0.01);
        Near.Relative(0.375 * 5 * 4096, (long)run.Json["null"]!, 0.01);
        AssertIndices(run.Json, "total", 0.02, 0, 0, 1);
        Assert.Contains("were left out", (string)run.Json["treatment"]!);
        Assert.Contains("may be biased", run.Error);
    }

    [Fact]
    public void A_constant_has_no_indices()
    {
        var found = Run(Write("x = (1 + a)*(2 - x)", "0", "1"), "x_mean");
        Assert.Null(found["total"]!["a"]);
        Assert.Contains("does not vary", (string)found["treatment"]!);
    }

    [Fact]
    public void The_chart_is_drawn_from_the_table_with_the_strongest_parameter_on_top()
    {
        Run(Write("species; x = 0.1*a - c - x", "0", "1"), "x_mean");
        using var picture = new Picture(scratch["s.csv"]);
        Assert.Equal(Palette.Series(4), picture.At(0.7, 0.75));
        Assert.Equal(Palette.Series(2), picture.At(0.2, 0.88, panel: 1));
        Assert.Equal(Palette.Series(2), picture.At(0.8, 0.55, panel: 1));
    }

    [Theory]
    [InlineData("x", "Did you mean 'x_mean'")]
    [InlineData("x_men", "Did you mean 'x_mean'")]
    [InlineData("R0", "infected")]
    [InlineData("regime", "holds text")]
    [InlineData("equilibrium:y", "'y' is not a species")]
    public void A_bad_response_is_refused_before_any_work(string of, string cause)
    {
        AssertRefused(Ecoepi.Run("sensitivity", Write("x = a - x", "0", "1"), "--of", of, "-o", scratch["s.csv"]), "--of", cause);
        Assert.Equal(["m.toml"], Names(scratch.Folder));
    }

    [Fact]
    public void It_needs_a_sample_and_a_map_of_its_own_design()
    {
        AssertRefused(Ecoepi.Run("sensitivity", "pollution", "--of", "S_mean", "-o", scratch["s.csv"]), "needs a [sample]");
        string plain = Swept(Model.Load(Write("x = a - x", "0", "1")), scratch["m.parquet"]);
        AssertRefused(Ecoepi.Run("sensitivity", plain, "--of", "x_mean", "-o", scratch["s.csv"]), "not made for sensitivity");
    }

    private static void AssertIndices(JsonNode found, string kind, double tolerance, params double[] expected) =>
        Assert.All("abc".Zip(expected), one => Assert.Equal(one.Second, (double)found[kind]![$"{one.First}"]!, tolerance));

    private JsonNode Run(string source, string of) =>
        Ecoepi.Succeeds("sensitivity", source, "--of", of, "-o", scratch["s.csv"], "--no-plot", "--json").Json;

    private string Write(string equations, string from, string to, string settings = "count = 4096", string rest = "") => scratch.Write(
        "m.toml",
        Shorthand.Toml(equations, "1", $"{rest}\n[parameters]\na = 1\nb = 1\nc = 1\n[sample]\n{settings}\n"
            + string.Concat("abc".Select(name => $"{name} = {{ from = '{from}', to = '{to}' }}\n"))));
}
