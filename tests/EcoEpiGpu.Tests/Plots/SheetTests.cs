using System.Globalization;
using System.Xml.Linq;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Tests.Support;
using SkiaSharp;
using static EcoEpiGpu.Tests.Plots.MadeUpMap;

namespace EcoEpiGpu.Tests.Plots;

/// <summary>Sizes, lettering and legends, which every figure shares.</summary>
public sealed class SheetTests : IDisposable
{
    private const string Two = "[sweep]\na = { from = 1, to = 2, points = 8 }\nlambda = { from = 1, to = 2, points = 8 }\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("[sweep]\na = { from = 1, to = 2, points = 8 }", 85, 8)]
    [InlineData(Two, 85, 8)]
    [InlineData(Two, 85, 10, "--color", "x_mean")]
    [InlineData(Two, 85, 8, "--legend", "right", "--height", "70")]
    [InlineData(Two, 180, 12, "--legend", "lower-right")]
    [InlineData(Two + "K = { from = 1, to = 2, points = 8 }", 85, 7)]
    public void A_figure_has_the_width_and_the_font_size_asked_for_and_nothing_leaves_it(
        string tables, int millimetres, int points, params string[] more)
    {
        string[] plot = ["plot", Map(tables), "--width", $"{millimetres}", "--font-size", $"{points}", .. more, "-o"];
        Ecoepi.Succeeds([.. plot, scratch["f.png"], "--dpi", "254"]);
        Ecoepi.Succeeds([.. plot, scratch["f.svg"]]);
        Ecoepi.Succeeds([.. plot, scratch["f.pdf"]]);

        using var png = SKBitmap.Decode(scratch["f.png"]);
        Assert.Equal(10 * millimetres, png.Width);
        Assert.True(!more.Contains("--height") || png.Height == 700);
        Assert.All(Enumerable.Range(0, png.Height), y => Assert.Equal(SKColors.White, png.GetPixel(png.Width - 1, y)));
        Assert.All(Enumerable.Range(0, png.Width), x => Assert.Equal(SKColors.White, png.GetPixel(x, png.Height - 1)));
        Assert.Contains($"/MediaBox [0 0 {Math.Round(millimetres * 72 / 25.4)} ", File.ReadAllText(scratch["f.pdf"]));

        var tick = Texts().First(text => text.Value == "2");
        string matrix = (string)tick.Attribute("transform");
        double magnified = matrix.StartsWith("matrix(", StringComparison.Ordinal)
            ? double.Parse(matrix[7..].Split(' ')[0], CultureInfo.InvariantCulture) : 1;
        Assert.Equal(points, magnified * (double)tick.Attribute("font-size"), 1e-3);
    }

    [Fact]
    public void Labels_replace_names_and_the_title_and_legend_can_go()
    {
        Ecoepi.Succeeds(
            "plot", Map(Two), "--xlabel", @"Growth $\alpha_1$", "--label", "lambda=beta_H", "--no-title", "--legend", "none",
            "-o", scratch["f.svg"]);

        string[] words = [.. Texts().Select(text => text.Value).Where(text => text.Any(char.IsLetter))];
        Assert.Equal(["Growth α₁", "H", "x", "x+y", "β"], words.Distinct().Order(StringComparer.Ordinal));
        Assert.True((double)Texts().First(text => text.Value == "H").Attribute("font-size") < Lettering.Large);
    }

    [Theory]
    [InlineData(@"\mu_{12} (day^{-1})", "μ₁₂ (day^−1)")]
    [InlineData(@"$R_0 \ge x^2$", "R₀ ≥ x²")]
    [InlineData(@"\beta_{\mathrm{HV}} in a river delta", "β_HV in a river delta")]
    [InlineData(@"cost in \$, per\_head", "cost in $, per_head")]
    public void A_label_is_read_as_TeX_would(string label, string expected) => Assert.Equal(expected, Markup.Plain(Markup.Label(label)));

    [Fact]
    public void A_title_is_plain_text_outside_formulas() =>
        Assert.Equal("run_2 at $5: λ = 1", Markup.Title(@"run_2 at $5") + Markup.Title(@": $\lambda$ = 1"));

    [Fact]
    public void Labels_of_close_points_keep_clear_of_each_other_and_of_the_markers()
    {
        var markers = new Markers();
        SKPoint[] points = [.. Enumerable.Range(0, 5).Select(k => new SKPoint(100 - (8 / MathF.Pow(4.7f, k)), 50))];
        Array.ForEach(points, point => markers.Add(() => point, SKColors.Black, label: "PD"));

        SKRect[] boxes = [.. markers.PlaceLabels(new SKSize(200, 100)).Select(label => label.Box)];

        Assert.Equal(points.Length, boxes.Length);
        Assert.All(boxes, box => Assert.Single(boxes, box.IntersectsWith));
        Assert.All(boxes, box => Assert.DoesNotContain(points, box.Contains));
    }

    private string Map(string tables) =>
        Write(scratch["map.parquet"], ModelWith(tables), cell => [cell[0] < 3 ? PreyOnly : cell[0] < 6 ? Rest : Cycle]);

    private IEnumerable<XElement> Texts() => XElement.Load(scratch["f.svg"]).Descendants().Where(node => node.Name.LocalName == "text");
}
