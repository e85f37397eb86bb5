using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

public sealed class SurvivorNameTests
{
    [Theory]
    [InlineData("n1+n3", 2, 4, 5, 6, 7, 8, 9, 10, 11, 12)]
    [InlineData("all 12 species")]
    [InlineData("all but n7", 7)]
    [InlineData("n1…n9", 10, 11, 12)]
    [InlineData("all but n2, n6…n8", 2, 6, 7, 8)]
    public void A_long_list_is_shortened_without_loss(string expected, params int[] lost)
    {
        static string List(IEnumerable<int> species) => string.Join('+', species.Select(k => $"n{k}"));
        Assert.Equal(expected, SurvivorNames.Of(List(Enumerable.Range(1, 12).Except(lost)), List(lost)));
    }

    [Fact]
    public void The_summary_and_the_legend_name_the_survivors_and_the_summary_says_what_it_counts()
    {
        using var scratch = new Scratch();
        string model = scratch.Write("m.toml", """
            parameters = { a = 2, b = 2 }
            equations = { x = "x*(1 - x - a*y)", y = "y*(1 - y - b*x)" }
            sweep = { a = { values = [2, 3] }, b = { values = [2, 3] } }
            starts = { x = { values = [0.01, 5] } }
            initial = { y = 1 }
            """);

        string summary = Ecoepi.Succeeds("sweep", model, "--device", "reference", "-o", scratch["map.svg"]).Out;

        Assert.Matches(@"equilibrium +x +4 +50.00%", summary);
        Assert.Contains("A share is of all 8 trajectories: 2 starts in each of 4 cells.", summary);
        Assert.Contains(">equilibrium: x<", File.ReadAllText(scratch["map.svg"]));
    }
}
