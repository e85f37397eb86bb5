using System.Xml.Linq;
using EcoEpiGpu.Tests.Support;
using SkiaSharp;
using static EcoEpiGpu.Tests.Plots.MadeUpMap;

namespace EcoEpiGpu.Tests.Plots;

public sealed class PlotCommandTests : IDisposable
{
    private const string One = "a = { from = 1, to = 2, points = 8 }\n";
    private const string Two = One + "lambda = { from = 1, to = 2, points = 8 }\n";
    private const string Three = Two + "K = { from = 1, to = 2, points = 8 }\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("", "equilibrium: x+y")]
    [InlineData("[sweep]\n" + One, "equilibrium: x+y")]
    [InlineData("[sweep]\nK = { values = [4] }\n" + One, "At K = 4.")]
    [InlineData("[sweep]\nd = { values = [3, 1] }\n" + Two, "d = 3")]
    [InlineData("[sweep]\n" + Three + "x = { values = [1, 2, 3] }", "At initial x = 2.")]
    [InlineData("[sweep]\n" + One + "[solver]\nuntil = 5", "At t = 5.")]
    [InlineData("[sweep]\n" + Three + "[solver]\nuntil = 5", "final x")]
    public void Every_shape_of_map_gets_a_figure_and_a_page(string tables, string expected)
    {
        string map = Write(scratch["map.parquet"], ModelWith(tables), _ => [Rest]);
        Assert.Contains(expected, TextsOf(map));
        Assert.True(Ecoepi.Succeeds("view", map, "--json").Json["bytes"]!.GetValue<long>() > 0);
    }

    [Fact]
    public void A_users_text_stays_text_in_SVG()
    {
        const string Description = "<script>alert(1)</script> & \"</text>\"";
        Assert.Contains(Description, TextsOf(Write(scratch["map.parquet"], ModelWith("[sweep]\n" + Two, Description), _ => [Rest])));
        Assert.DoesNotContain("<script", File.ReadAllText(scratch["figure.svg"]));
    }

    [Fact]
    public void The_extension_chooses_the_format_and_a_PDF_carries_its_font()
    {
        string map = Write(scratch["map.parquet"], ModelWith("[sweep]\n" + Two), _ => [Rest]);
        Assert.Equal(scratch["map.png"], (string?)Ecoepi.Succeeds("plot", map, "--dpi", "72", "--json").Json["figure"]);
        Assert.InRange(SKBitmap.DecodeBounds(scratch["map.png"]).Height, 260, 400);
        Ecoepi.Succeeds("plot", map, "-o", scratch["figure.PDF"]);
        string pdf = File.ReadAllText(scratch["figure.PDF"]);
        Assert.StartsWith("%PDF", pdf);
        Assert.Contains("/FontFile2", pdf);
    }

    [Theory]
    [InlineData("Did you mean 'period'?", "--color", "perod")]
    [InlineData("holds text", "--color", "survivors")]
    [InlineData("Did you mean 'lambda'?", "--slice", "lamda=1")]
    [InlineData("from 1 to 2", "--slice", "K=7")]
    [InlineData("as in --slice K=500", "--slice", "K")]
    [InlineData("One axis, and no more", "--slice", "K=1,2", "--slice", "a=1,2")]
    [InlineData("Did you mean 'limit-cycle'?", "--region", "limitcycle")]
    [InlineData("'w' is not a species", "--region", "equilibrium:x+w")]
    [InlineData("fewer than three axes", "--region", "chaos", "--slice", "K=1")]
    [InlineData("dots per inch", "--dpi", "0")]
    [InlineData("--portrait does not apply", "--portrait", "x,y")]
    [InlineData("does not fit that size", "--width", "30", "--font-size", "20")]
    [InlineData("does not fit inside", "--width", "85", "--legend", "upper-left")]
    public void A_bad_option_is_named_and_harms_no_file(string cause, params string[] options)
    {
        string map = Write(scratch["map.parquet"], ModelWith("[sweep]\n" + Three), _ => [Rest]);
        var run = Ecoepi.Run(["plot", map, "-o", scratch.Write("old.png", "precious"), "--force", .. options]);
        Assert.Equal(2, run.Status);
        Assert.Contains(cause, run.Error);
        Assert.Equal("precious", File.ReadAllText(scratch["old.png"]));
    }

    private string[] TextsOf(string map)
    {
        Ecoepi.Succeeds("plot", map, "-o", scratch["figure.svg"]);
        return [.. XElement.Load(scratch["figure.svg"]).Descendants()
            .Where(node => node.Name.LocalName == "text").Select(node => node.Value)];
    }
}
