using EcoEpiGpu.Tests.Support;
using static EcoEpiGpu.Tests.Plots.MadeUpMap;

namespace EcoEpiGpu.Tests.Plots;

public sealed class BasinMapTests : IDisposable
{
    private const string Start = "x = { from = 1, to = 2, points = 20 }\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Two_equilibria_with_the_same_survivors_get_two_colours()
    {
        using var picture = Draw("y", cell => cell[0] < 10 ? 1 + (1e-6 * cell[1]) : 7);

        Assert.Equal(["equilibrium: x+y (1), x = 1", "equilibrium: x+y (2), x = 7"], picture.Figure.Legend.Texts);
        Assert.NotEqual(picture.At(0.1, 0.1), picture.At(0.9, 0.1));
        Assert.Equal(picture.At(0.1, 0.1), picture.At(0.1, 0.9));
    }

    [Fact]
    public void An_attractor_keeps_its_colour_as_a_parameter_moves_it()
    {
        // Low alone, then both, then high alone.
        using var picture = Draw("a", cell => (cell[0] + 20 < 3 * cell[1] ? 7 : 1) + (0.1 * cell[1]));

        Assert.Equal(2, picture.Figure.Legend.Texts.Count());
        Assert.Equal(picture.At(0.05, 0.05), picture.At(0.95, 0.45));
        Assert.Equal(picture.At(0.05, 0.45), picture.At(0.95, 0.95));
        Assert.NotEqual(picture.At(0.05, 0.05), picture.At(0.95, 0.95));
    }

    [Fact]
    public void A_continuum_of_equilibria_has_one_colour()
    {
        using var picture = Draw("y", cell => 1 + cell[0] + cell[1]);

        Assert.Equal(["equilibrium: x+y"], picture.Figure.Legend.Texts);
    }

    private Picture Draw(string second, Func<int[], double> rest)
    {
        var model = ModelWith($"[sweep]\n{Start}{second} = {{ from = 1, to = 2, points = 20 }}");
        Verdict At(double x) => Rest with { Mean = [x, 2], Min = [x, 2], Max = [x, 2] };
        return new Picture(Write(scratch["map.parquet"], model, cell => [At(rest(cell))]));
    }
}
