using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Tests.Support;
using SkiaSharp;

namespace EcoEpiGpu.Tests.Plots;

public sealed class OrbitDiagramTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // Rössler's system with a = b = 0.1 has one peak to a period at c = 4, two at 6 and four at 8.5.
    [Fact]
    public void Period_doubling_shows_as_more_peaks()
    {
        var sample = Sweep("""
            species = []
            parameters = { c = 4 }
            equations = { x = "-y - z", y = "x + 0.1*y", z = "0.1 + z*(x - c)" }
            initial = { x = 1, y = 1, z = 1 }
            sweep = { c = { values = [4, 6, 8.5] } }
            """);
        var peaks = new Peaks(sample, CancellationToken.None);

        Assert.Equal([1, 2, 4], Enumerable.Range(0, 3).Select(row => Levels([.. peaks.Of(row, 0).Order()])));
        for (int row = 0; row < 3; row++)
            Near.Relative(sample.Numbers("x_max")[row], peaks.Of(row, 0).Max(), 1e-3);
    }

    [Fact]
    public void An_orbit_whose_transient_is_too_long_to_draw_is_noted()
    {
        Sweep("""
            species = []
            parameters = { pull = 1 }
            equations = { x = "pull*x*(1 - x^2 - y^2) - y", y = "pull*y*(1 - x^2 - y^2) + x" }
            initial = { x = 0.5, y = 0 }
            sweep = { pull = { values = [1e-4, 1] } }
            """);

        using var picture = new Picture(scratch["map.parquet"]);
        Assert.EndsWith("1 of the orbits could not be found again, and show only the range.", Assert.Single(picture.Figure.Notes));
    }

    [Fact]
    public void A_discrete_model_shows_every_value_that_it_visits()
    {
        var sample = Sweep("""
            time = "discrete"
            parameters = { r = 2 }
            equations = { N = "N*exp(r*(1 - N))" }
            initial = { N = 0.3 }
            sweep = { r = { values = [2.3, 2.6, 3.12] } }
            """);
        var peaks = new Peaks(sample, CancellationToken.None);

        Assert.Equal([2, 4, 3], Enumerable.Range(0, 3).Select(row => Levels([.. peaks.Of(row, 0).Order()])));
        // The Ricker map's mean over a cycle is 1.
        foreach (var (row, period) in ((int[])[2, 4, 3]).Index())
            Near.Relative(1, peaks.Of(row, 0).Take(period).Average(), 1e-6);

        using var picture = new Picture(scratch["map.parquet"]);
        Assert.Equal(["The dots are the values visited on each attractor."], picture.Figure.Notes);
        Assert.Equal(SKColors.White, picture.At(0.1, picture.Figure.Panels.Last().Y.Fraction(1), panel: 1));
    }

    [Fact]
    public void A_pulsed_model_shows_its_values_just_after_the_pulses()
    {
        var sample = Sweep("""
            parameters = { T = 1 }
            equations = { x = "x*(1 - x)" }
            initial = { x = 0.3 }
            pulses = [{ every = "T", x = "0.6*x" }]
            sweep = { T = { values = [1, 2, 3] } }
            """);
        var peaks = new Peaks(sample, CancellationToken.None);

        foreach (var (row, period) in ((double[])[1, 2, 3]).Index())
        {
            Assert.False(peaks.Missed(row));
            Assert.NotEmpty(peaks.Of(row, 0));
            Assert.All(peaks.Of(row, 0), x => Near.Relative((0.6 - Math.Exp(-period)) / (1 - Math.Exp(-period)), x, 1e-4));
        }
    }

    [Fact]
    public void The_Lyapunov_exponent_is_drawn_where_there_is_chaos_and_is_zero_on_an_unforced_cycle()
    {
        Verdict[] verdicts =
        [
            MadeUpMap.Rest with { Rate = -1 }, MadeUpMap.Cycle with { Rate = -0.5 },
            MadeUpMap.Cycle with { Regime = Regime.Chaos, Period = null, Rate = 1 },
        ];
        var model = MadeUpMap.ModelWith("[sweep]\na = { from = 1, to = 3, points = 3 }");
        using var picture = new Picture(MadeUpMap.Write(scratch["map.parquet"], model, cell => [verdicts[cell[0]]]));

        var exponent = picture.Figure.Panels.Last().Y;
        Assert.Equal("Lyapunov exponent", exponent.Title);
        foreach (var (k, value) in ((double[])[-1, 0, 1]).Index())
            Assert.NotEqual(SKColors.White, picture.At((k + 0.5) / 3, exponent.Fraction(value), panel: 3, down: 0.8f));
        Assert.Equal(SKColors.White, picture.At(0.5, exponent.Fraction(-0.5), panel: 3));
    }

    [Fact]
    public void An_equilibrium_is_a_dot_at_its_value()
    {
        var model = MadeUpMap.ModelWith("[sweep]\na = { from = 0, to = 4, points = 5 }");
        string map = MadeUpMap.Write(scratch["map.parquet"], model, cell =>
            [MadeUpMap.Rest with { Min = [cell[0], 1], Max = [cell[0], 1] }]);
        using var picture = new Picture(map);

        // The values run from 0 to 4, with a twentieth of that to spare at each end.
        Assert.Equal(Picture.ColorOf(MadeUpMap.Rest), picture.At(0.7, 3.2 / 4.4, panel: 1));
        Assert.Equal(SKColors.White, picture.At(0.7, 2.2 / 4.4, panel: 1));
    }

    private static int Levels(double[] sorted) => 1 + sorted.Zip(sorted.Skip(1)).Count(pair => pair.Second - pair.First > 0.02);

    [Fact]
    public void Chaos_under_a_slow_season_has_a_cloud_of_maxima_in_every_cell()
    {
        var peaks = new Peaks(Sweep(File.ReadAllText(Repository.Answer("as-written/orbit-diagram-a.toml"))), CancellationToken.None);
        Assert.All(Enumerable.Range(0, 8), row => Assert.InRange(peaks.Of(row, 0).Count, 100, 1000));
    }

    private MapSample Sweep(string toml)
    {
        Ecoepi.Succeeds("sweep", scratch.Write("m.toml", toml), "-o", scratch["map.parquet"], "--no-plot", "--device", "cpu");
        using var map = new MapReader(scratch["map.parquet"]);
        var model = map.Header.Model;
        return new MapSample(map, [AxisSample.Whole(model.Axes[0], 8)], OrbitDiagram.ColumnsOf(model), 1, CancellationToken.None);
    }
}
