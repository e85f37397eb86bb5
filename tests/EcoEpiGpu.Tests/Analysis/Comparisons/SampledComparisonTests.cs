using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Support.MapFiles;

namespace EcoEpiGpu.Tests.Analysis.Comparisons;

public sealed class SampledComparisonTests : IDisposable
{
    private const string Box = """
        [starts]
        x = { values = [0.01, 3] }
        [sample]
        count = 2048
        r = { from = 0, to = 1 }
        d = { from = 0, to = 1 }

        """;

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Shares_and_differences_are_those_of_the_closed_forms()
    {
        // The species lives where r > d, in half the box; as often where d > r; and with an Allee effect, never from a low start.
        string plain = Write("plain", "x*(r - d - x)", Box), mirrored = Write("mirrored", "x*(d - r - x)", "");
        string allee = Write("allee", "x*(x - 0.1)*(1 + r*A - x)", "A = 1\n" + Box + "A = { from = 0, to = 1 }");

        var run = Ecoepi.Succeeds("compare", plain, mirrored, allee, "-o", scratch["c.png"], "--json");

        var (models, differences) = (run.Json["models"]!, run.Json["differences"]!);
        Assert.Equal(0.5, (double)models[0]!["globally_stable"]!, 0.005);
        Assert.Equal(0.5 - 0.0217, (double)models[0]!["intervals"]!["globally_stable"]![0]!, 0.005);
        Assert.Equal(1, (double)models[2]!["feasible"]!);
        Assert.Equal(0, (double)models[2]!["globally_stable"]!);
        Assert.False((bool)differences[0]!["feasible"]!["significant"]!);
        Assert.True((bool)differences[1]!["feasible"]!["significant"]!);
        Assert.Equal(-0.5, (double)differences[1]!["feasible"]!["difference"]!, 0.005);
        Assert.Contains("has no A", run.Error);
        Assert.True(File.Exists(scratch["c.png"]), run.Error);
        Assert.Empty(Duck.Query($"FROM {Sql(scratch["c.parquet"])} WHERE model = 'plain' AND feasible <> (r > d)"));

        var again = Comparison.Measure([scratch["c-plain.parquet"], scratch["c-allee.parquet"]]);
        Assert.Equal((double)models[0]!["feasible"]!, again.Shares(0).Feasible.Value);
        Assert.True(again.Difference(0, 1).GloballyStable.Low > 0.45);
    }

    // Two regions that nearly coincide are told apart by far less than the error of either.
    [Theory]
    [InlineData(5020, 5000, 5000, 0, true)]
    [InlineData(5020, 5000, 4000, 0, false)]
    [InlineData(5020, 5000, 5000, 15, false)]
    [InlineData(5005, 5000, 5000, 0, false)]
    public void Only_the_points_on_which_two_models_differ_count(int first, int second, int both, int undecided, bool beyondError) =>
        Assert.Equal(
            beyondError, new RegionSize(first, null, 0, 0, 10_000).Lead(new(second, null, undecided, 0, 10_000), both).ExcludesZero);

    [Theory]
    [InlineData("count = 2048", "count = 2048\nseed = 3")]
    [InlineData("d = { from = 0, to = 1 }", "")]
    [InlineData("d = { from = 0, to = 1 }", "d = { from = 0, to = 2 }")]
    public void Different_samples_are_refused(string text, string other) => AssertRefused(
        Ecoepi.Run("compare", Write("a", "x*(r - d - x)", Box), Write("b", "x*(r - d - x)", Box.Replace(text, other)), "-o", scratch["c"]),
        "differ");

    private string Write(string name, string rate, string rest) =>
        scratch.Write($"{name}.toml", Shorthand.Toml($"x = {rate}", "1", $"[parameters]\nr = 1\nd = 1\n{rest}"));
}
