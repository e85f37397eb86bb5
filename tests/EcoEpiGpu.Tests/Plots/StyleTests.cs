using System.Numerics;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Tests.Plots;

public sealed class StyleTests
{
    [Theory]
    [InlineData("lambda", "λ")]
    [InlineData("alpha12", "α₁₂")]
    [InlineData("mu_2", "μ₂")]
    [InlineData("beta_H", "β_H")]
    [InlineData("Gamma", "Γ")]
    [InlineData("R0", "R₀")]
    [InlineData("mutation", "mutation")]
    [InlineData("h2o", "h2o")]
    public void Names_get_Greek_letters_and_subscripts(string name, string pretty) =>
        Assert.Equal(pretty, Markup.Plain(Names.Pretty(name)));

    [Theory]
    [InlineData(0.30000000000000004, "0.3")]
    [InlineData(-2e-7, "−2×10⁻⁷")]
    [InlineData(1e133, "10¹³³")]
    [InlineData(25000, "25000")]
    public void Numbers_are_printed_as_in_a_paper(double value, string text) => Assert.Equal(text, Names.Number(value));

    [Fact]
    public void No_two_outcomes_of_three_species_share_a_colour()
    {
        string[] losses = ["", "x", "y", "z", "x+y", "x+z", "y+z"];
        SKColor[] colors =
        [
            .. from regime in new[] { Regime.Equilibrium, Regime.LimitCycle, Regime.Quasiperiodic, Regime.Chaos, Regime.Heteroclinic }
               from extinct in losses
               select ColorOf(regime, extinct),
            Palette.Of(Regime.Extinction), Palette.Of(Regime.Unbounded), Palette.Undecided,
        ];
        Assert.Distinct(colors);
    }

    // Normal sight, then protanopia, deuteranopia and tritanopia as Machado, Oliveira and Fernandes (2009) model them.
    [Theory]
    [InlineData(1, 0, 0, 0, 1, 0, 0, 0, 1)]
    [InlineData(0.152, 1.053, -0.205, 0.115, 0.786, 0.099, -0.004, -0.048, 1.052)]
    [InlineData(0.367, 0.861, -0.228, 0.280, 0.673, 0.047, -0.012, 0.043, 0.969)]
    [InlineData(1.256, -0.077, -0.179, -0.078, 0.931, 0.148, 0.005, 0.691, 0.304)]
    public void The_common_outcomes_stay_apart_for_the_colour_blind(params object[] sight)
    {
        SKColor[] common =
        [
            .. new[] { "", "z", "y", "y+z" }.Select(extinct => ColorOf(Regime.Equilibrium, extinct)),
            .. new[] { "", "z", "y" }.Select(extinct => ColorOf(Regime.LimitCycle, extinct)),
            Palette.Of(Regime.Chaos), Palette.Of(Regime.Extinction), Palette.Undecided,
        ];
        float[] matrix = [.. sight.Select(entry => Convert.ToSingle(entry, null))];
        Vector3[] seen = [.. common.Select(color => Oklab(Vector3.Clamp(Times(matrix, Linear(color)), Vector3.Zero, Vector3.One)))];
        // A difference of about 0.02 can just be noticed.
        Assert.All(seen.Index(), a => Assert.All(seen.Take(a.Index), b => Assert.InRange(Vector3.Distance(a.Item, b), 0.06, 2)));
    }

    private static SKColor ColorOf(Regime regime, string extinct) => Palette.Of(new Outcome(regime, Extinct: extinct), ["x", "y", "z"]);

    private static Vector3 Each(Vector3 v, Func<float, float> f) => new(f(v.X), f(v.Y), f(v.Z));

    private static Vector3 Times(float[] m, Vector3 v) =>
        new(Vector3.Dot(new(m.AsSpan(0)), v), Vector3.Dot(new(m.AsSpan(3)), v), Vector3.Dot(new(m.AsSpan(6)), v));

    private static Vector3 Linear(SKColor color) =>
        Each(new Vector3(color.Red, color.Green, color.Blue) / 255, c =>
            c <= 0.04045f ? c / 12.92f : MathF.Pow((c + 0.055f) / 1.055f, 2.4f));

    private static Vector3 Oklab(Vector3 rgb) => Times(
        [0.2105f, 0.7936f, -0.0041f, 1.9780f, -2.4286f, 0.4506f, 0.0259f, 0.7828f, -0.8087f],
        Each(Times([0.4122f, 0.5363f, 0.0514f, 0.2119f, 0.6807f, 0.1074f, 0.0883f, 0.2817f, 0.6300f], rgb), MathF.Cbrt));
}
