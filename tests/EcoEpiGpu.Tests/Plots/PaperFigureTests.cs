using System.Text.RegularExpressions;
using BitMiracle.LibTiff.Classic;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Tests.Support;
using SkiaSharp;

namespace EcoEpiGpu.Tests.Plots;

/// <summary>Figures against any column, contours, envelopes, limits, letters and TIFF.</summary>
public sealed class PaperFigureTests : IDisposable
{
    private const string Grid = "[sweep]\nbeta = { from = 0.1, to = 3, points = 12 }\ngamma = { from = 0.1, to = 0.5, points = 8 }";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_contour_is_one_closed_line_at_its_level()
    {
        var circle = Assert.Single(Contours.Trace(21, 21, (i, j) => double.Hypot(i - 10, j - 10) - 7.3));

        Assert.Equal(circle[0], circle[^1]);
        Assert.All(circle, point => Assert.Equal(7.3, double.Hypot(point.X - 10, point.Y - 10), 0.03));
        Assert.Equal(2, Contours.Trace(21, 21, (i, j) => i == 10 ? double.NaN : j - 4.5).Count);
    }

    [Fact]
    public void A_map_takes_contours_limits_letters_and_any_column_across()
    {
        Ecoepi.Succeeds("sweep", Write(Grid), "--no-plot", "-o", scratch["map.parquet"]);
        string[] Drawn(params string[] options) => Texts(["plot", scratch["map.parquet"], .. options]);

        Assert.Contains("R0 = 1, 2, 5", Drawn("--contour", "R0=1,2,5"));
        Assert.Subset(Drawn("--color", "R0", "--limit", "R0=0,400", "--letters", "c").ToHashSet(), new HashSet<string> { "400", "(c)" });

        // No axis reaches 10, and R0 reaches 15.
        Assert.Subset(Drawn("--across", "R0", "--up", "prevalence").ToHashSet(), new HashSet<string> { "R0", "prevalence", "10" });
        Assert.Contains("R00", Ecoepi.Run("plot", scratch["map.parquet"], "--across", "R00").Error);
    }

    [Fact]
    public void A_branch_has_R0_and_the_outputs_and_can_be_drawn_against_them()
    {
        string[] texts = Texts("bifurcations", Write(""), "--axis", "beta=0.1:3:8", "--across", "R0", "--up", "prevalence");
        var rows = Duck.Query($"SELECT beta, R0, prevalence FROM '{scratch["out.csv"]}' WHERE stable");

        Assert.Subset(texts.ToHashSet(), new HashSet<string> { "R0", "prevalence", "10" });
        Assert.NotEmpty(rows);
        Assert.All(rows.Select(row => row.Cast<double>().ToArray()), row =>
        {
            Near.Relative(row[0] / 0.3, row[1], 1e-6);
            Assert.Equal(Math.Max(0, 1 - (1 / row[1])) / 3, row[2], 1e-6);
        });
    }

    [Fact]
    public void Simulate_takes_values_of_a_parameter_and_drops_a_transient()
    {
        string[] texts = Texts("simulate", Write(""), "--axis", "beta=0.6,1.2", "--from", "300", "--until", "400", "--points", "3");
        var rows = Duck.Query($"SELECT beta, min(t)::double, avg(prevalence) FROM '{scratch["out.csv"]}' GROUP BY beta ORDER BY beta");

        Assert.Subset(texts.ToHashSet(), new HashSet<string> { "β = 0.6", "β = 1.2", "prevalence" });
        Assert.Equal([0.6, 300, 0.1667, 1.2, 300, 0.25], rows.SelectMany(row => row).Select(value => Math.Round((double)value, 4)));
    }

    [Fact]
    public void Trajectories_over_a_sample_are_an_envelope_unless_lines_are_asked_for()
    {
        string file = Write("[sample]\ncount = 32\nbeta = { from = 0.5, to = 1 }");

        Assert.Contains("median of 32", Texts("simulate", file, "--all-cells", "--until", "50"));
        Assert.DoesNotContain("median of 32", Texts("plot", scratch["out.csv"], "--envelope", "false"));
    }

    [Fact]
    public void A_TIFF_has_the_pixels_of_the_PNG_and_its_resolution()
    {
        Ecoepi.Succeeds("sweep", Write(Grid), "--width", "85", "--dpi", "100", "-o", scratch["map.png"]);
        Ecoepi.Succeeds("plot", scratch["map.parquet"], "--width", "85", "--dpi", "100", "-o", scratch["map.tif"]);
        using var png = SKBitmap.Decode(scratch["map.png"]);
        using var tiff = Tiff.Open(scratch["map.tif"], "r");
        int[] pixels = new int[png.Width * png.Height];

        Assert.True(tiff.ReadRGBAImageOriented(png.Width, png.Height, pixels, Orientation.TOPLEFT));
        Assert.Equal(png.Pixels, pixels.Select(abgr => new SKColor((byte)abgr, (byte)(abgr >> 8), (byte)(abgr >> 16))));
        Assert.Equal(100, tiff.GetField(TiffTag.XRESOLUTION)[0].ToDouble());
    }

    [Theory]
    [InlineData("[equations]\nx = '-x.*x'", "MATLAB")]
    [InlineData("[parameters]\nr <- 1", "R's")]
    [InlineData("[parameters]\nK = 10,000", "thousands")]
    [InlineData("[parameters]\nK = 1 000 000", "thousands")]
    [InlineData("[equations]\nx = '10,000 - x'", "thousands")]
    public void A_habit_from_elsewhere_is_named(string toml, string cause) =>
        Assert.Contains(cause, Ecoepi.Run("check", scratch.Write("m.toml", $"{toml}\n[initial]\nx = 1")).Error);

    [SkippableFact]
    public void A_closed_stdout_is_named()
    {
        Skip.If(OperatingSystem.IsWindows());
        using var child = new Child(["sh", "-c", "exec \"$@\" >&-", "sh", .. Child.Tool, "models"], folder: scratch[""]);

        Assert.Contains("stdout, which is closed", child.Wait().Error);
    }

    // Each piece of text, with its subscripts run in.
    private string[] Texts(params string[] command)
    {
        Ecoepi.Succeeds([.. command, "--width", "85", "--force", "-o", scratch["out.svg"]]);
        return [.. Regex.Matches(File.ReadAllText(scratch["out.svg"]), "<text.*?</text>", RegexOptions.Singleline)
            .Select(text => Regex.Replace(text.Value, "<.*?>", "").Trim().Normalize(System.Text.NormalizationForm.FormKC))];
    }

    private string Write(string sweep) => scratch.Write("sir.toml", "infected = ['I']\n" + Shorthand.Toml(
        "S = 0.1 - beta*S*I - 0.1*S; I = beta*S*I - (gamma + 0.1)*I; R = gamma*I - 0.1*R", "0.99 0.01 0",
        $"[parameters]\nbeta = 1\ngamma = 0.2\n[outputs]\nprevalence = 'I/(S + I + R)'\n{sweep}"));
}
