using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Tests.Support;
using SkiaSharp;
using static EcoEpiGpu.Tests.Plots.MadeUpMap;

namespace EcoEpiGpu.Tests.Plots;

public sealed class RegimeMapTests : IDisposable
{
    private const string Square = "[sweep]\na = { from = 0, to = 9, points = 10 }\nlambda = { from = 0, to = 9, points = 10 }\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // In each case a = 10 is the second of five points, and lambda = 100 the third of four.
    [Theory]
    [InlineData("from = 5, to = 25, points = 5", "from = 0, to = 150, points = 4")]
    [InlineData("from = 1, to = 1e4, points = 5, scale = 'log'", "from = 1, to = 1000, points = 4, scale = 'log'")]
    [InlineData("values = [3, 10, 11, 500, 2]", "from = 0.01, to = 1e4, points = 4, scale = 'log'")]
    public void A_known_cell_lands_on_its_pixels_and_under_its_ticks(string across, string up)
    {
        var model = ModelWith($"[sweep]\na = {{ {across} }}\nlambda = {{ {up} }}");
        using var picture = new Picture(Map(model, cell => [cell is [1, 2] ? Cycle : Rest]));

        // A point either side of each edge: the cell is exactly as large as it should be, with no blend between.
        Assert.Equal([Picture.ColorOf(Cycle)], picture.Within(0.204, 0.396, 0.504, 0.746));
        foreach (var (x, y) in new[] { (0.196, 0.6), (0.404, 0.6), (0.3, 0.496), (0.3, 0.754) })
            Assert.Equal(Picture.ColorOf(Rest), picture.At(x, y));

        var panel = picture.Figure.Panels.Single();
        Assert.Equal(0.3, panel.X.Ticks(panel.Width, across: true).Single(tick => tick.Label == "10").Fraction, 9);
        Assert.Equal(0.625, panel.Y.Ticks(panel.Height, across: false).Single(tick => tick.Label is "100" or "10²").Fraction, 9);
        Assert.NotEqual(SKColors.White, picture.At(0.3, 0, down: 2.4f));
        Assert.NotEqual(SKColors.White, picture.At(0, 0.625, right: -2.4f));
        Assert.Equal(("a", "λ"), (panel.X.Title, panel.Y.Title));
    }

    [Fact]
    public void The_legend_names_what_is_drawn_in_words()
    {
        using var picture = new Picture(
            Map(ModelWith(Square), cell => cell[0] switch { 0 => [PreyOnly], 1 => [Undecided], _ => [Rest, Cycle] }));
        Assert.Equal(
            [
                "equilibrium: x+y", "equilibrium: x", "limit cycle: x+y",
                "multistable: stripes show the second attractor", "undecided",
            ],
            picture.Figure.Legend.Texts);
    }

    [Fact]
    public void Only_multistable_cells_are_striped_and_with_the_second_attractor()
    {
        using var picture = new Picture(
            Map(ModelWith(Square), cell => cell[0] < 5 ? [Rest] : [Rest, Cycle]), new FigureOptions { Dpi = 300 });
        Assert.Equal([Picture.ColorOf(Rest)], picture.Within(0.02, 0.495, 0.02, 0.98));
        Assert.Superset(new HashSet<SKColor> { Picture.ColorOf(Rest), Picture.ColorOf(Cycle) }, picture.Within(0.52, 0.97, 0.02, 0.98));
    }

    [Fact]
    public void A_large_map_is_reduced_but_keeps_a_lone_undecided_cell()
    {
        var model = ModelWith("[sweep]\na = { from = 0, to = 1, points = 3000 }\nlambda = { from = 0, to = 1, points = 30 }");
        string map = Map(model, cell => [cell is [900, 15] ? Undecided : cell[0] < 2000 ? Rest : Cycle]);
        using var picture = new Picture(map, new FigureOptions { Dpi = 72 });

        Assert.Contains("260 × 30 of the 3,000 × 30 cells", picture.Figure.Notes.Single());
        Assert.Equal(Palette.Undecided, picture.At(78.5 / 260, 15.5 / 30));
        Assert.Equal((Picture.ColorOf(Rest), Picture.ColorOf(Cycle)), (picture.At(0.66, 0.2), picture.At(0.675, 0.2)));
    }

    [Fact]
    public void A_condition_is_outlined_where_it_changes_and_not_beside_cells_that_lack_it()
    {
        var inferred = new Verdict(Regime.Equilibrium) { Survivors = "x+y" };
        var model = ModelWith(Square + "[outputs]\nrich = 'a > 4.5 and x > 0'\nplain = 'x + 1'");
        using var picture = new Picture(Map(model, cell => [cell[1] >= 8 ? inferred : Rest], refined: true), new FigureOptions());

        Assert.Equal(Palette.Ink, picture.At(0.5, 0.42));
        Assert.Equal([Picture.ColorOf(Rest)], picture.Within(0.55, 0.95, 0.7, 0.9));
        Assert.Equal(["equilibrium: x+y", "rich, on the side of the ticks"], picture.Figure.Legend.Texts);
    }

    [Fact]
    public void A_column_runs_along_the_colour_bar_and_a_missing_value_is_blank()
    {
        string map = Map(ModelWith(Square), cell => [cell[1] < 5 ? Rest : Cycle with { Period = 1 + cell[0] }]);
        using var picture = new Picture(map, new FigureOptions { Color = "period", Dpi = 100 });
        Assert.Equal(Palette.Sequential, Enumerable.Range(0, 10).Select(i => picture.At((i + 0.5) / 10, 0.75)));
        Assert.Equal(Palette.Blank, picture.At(0.5, 0.25));
    }

    [Fact]
    public void Slices_show_the_chosen_points_of_the_further_axes()
    {
        var model = ModelWith(Square + "K = { from = 1, to = 9, points = 9 }\nd = { values = [0.1, 0.2, 0.3] }");
        string map = Map(model, cell => [cell is [_, _, 6, 2] ? Cycle : Rest]);
        var slices = new Dictionary<string, IReadOnlyList<double>> { ["K"] = [2, 7.2], ["d"] = [0.3] };
        using var picture = new Picture(map, new FigureOptions { Slices = slices, Region = "limit-cycle", Dpi = 100 });

        Assert.Equal(["K = 2", "K = 7", "limit cycle"], picture.Figure.Panels.Select(panel => panel.Title));
        Assert.Equal((Picture.ColorOf(Rest), Picture.ColorOf(Cycle)), (picture.At(0.5, 0.5, panel: 0), picture.At(0.5, 0.5, panel: 1)));
        Assert.Equal("At d = 0.3.", picture.Figure.Notes.Single());

        // The region is a thin plate, high in its box: orange above the middle of the picture, and nothing well below it.
        static bool IsOrange(SKColor color) => color.Red > color.Blue + 80;
        Assert.Contains(picture.Within(0.45, 0.55, 0.6, 0.7, panel: 2), IsOrange);
        Assert.DoesNotContain(picture.Within(0.3, 0.7, 0.2, 0.4, panel: 2), IsOrange);
    }

    private string Map(Model model, Func<int[], Verdict[]> cellAt, bool refined = false) =>
        Write(scratch["map.parquet"], model, cellAt, refined);
}
