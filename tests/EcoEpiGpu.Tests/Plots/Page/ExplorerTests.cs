using EcoEpiGpu.Input;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Style;
using EcoEpiGpu.Tests.Support;
using Microsoft.Playwright;
using SkiaSharp;
using static EcoEpiGpu.Tests.Plots.MadeUpMap;

namespace EcoEpiGpu.Tests.Plots.Page;

[Collection(nameof(Chromium))]
public sealed class ExplorerTests(Chromium chromium) : IDisposable
{
    private readonly Scratch scratch = new();

    private string Map => scratch["map.parquet"];

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public async Task A_2D_page_agrees_with_the_map_and_with_simulate_through_a_deep_trough()
    {
        await using var page = await Sweep("pollution", "--set", "K=499", "--axis", "r=0.5:2:4", "--axis", "lambda=0.5:2:3:log");
        foreach (var (cell, across, up) in new[] { (2, 0.1, 0.9), (4, 0.4, 0.5), (10, 0.9, 0.5) })
            await AssertTooltip(page, across, up, cell, "r, lambda");
        Assert.InRange(OpenPage.Number(await page.Tab.InnerTextAsync("#tooltip [data-column=I_min]")), 1e-140, 1e-125);

        var cycle = Assert.Single(await page.Click(0.9, 0.5));
        Assert.True(await cycle.GetByLabel("log scale").IsCheckedAsync());
        Assert.Equal(1, await cycle.Locator(".series canvas").CountAsync());
        using (var portrait = await page.Drawing(".phase"))
            Assert.Contains(portrait.Pixels, color => color.Alpha > 200 && color.Red > color.Blue + 100);
        await page.AgreesWithSimulate(cycle, scratch);

        // At t = 800 both kinds of prey are near the bottom of a trough.
        await cycle.GetByLabel("Run until").FillAsync("800");
        await page.Tab.Keyboard.PressAsync("Enter");
        Assert.InRange(OpenPage.Assigned(await cycle.GetByText("At t = 800").InnerTextAsync())[2], 1e-140, 1e-120);
        await page.AgreesWithSimulate(cycle, scratch);
    }

    [SkippableFact]
    public async Task A_frequency_comes_back_from_next_to_1()
    {
        string allele = scratch.Write("allele.toml", Shorthand.Toml(
            "p = p*(1 - p)*(a*sin(2*pi*t/365) + s*(0.5 - p))", "0.5", "[parameters]\na = 0.5\ns = 0.05"));
        await using var page = await Sweep(allele, "--axis", "a=0.5:1:2", "--axis", "s=0.05:0.1:2");

        var cycle = Assert.Single(await page.Click(0.9, 0.1));

        Assert.Equal(0, await cycle.Locator(".caveat").CountAsync());
        await page.AgreesWithSimulate(cycle, scratch);
    }

    [SkippableFact]
    public async Task A_3D_page_slides_turns_and_agrees_with_the_map_and_with_simulate()
    {
        await using var page = await Sweep(
            "predator-disease-holling2", "--axis", "m=1:4:3", "--axis", "lambda=0.1:2:3", "--axis", "q=0.1:0.5:3");
        await AssertTooltip(page, 0.5, 0.9, cell: 16, "m, lambda, q");
        await page.Tab.FillAsync("[name='slice q']", "2");
        await AssertTooltip(page, 0.9, 0.1, cell: 20, "m, lambda, q");
        await page.AgreesWithSimulate(Assert.Single(await page.Click(0.9, 0.1)), scratch);
        await page.Tab.SelectOptionAsync("[name=up]", "q");
        await AssertTooltip(page, 0.1, 0.1, cell: 0, "m, lambda, q");

        using var before = await page.Drawing("#solid");
        var box = (await page.Tab.Locator("#solid").BoundingBoxAsync())!;
        await page.Drag(box.X + 200, box.Y + 200, 90, 20);
        using var after = await page.Drawing("#solid");
        static bool IsColoured(SKColor color) => Math.Abs(color.Red - color.Blue) > 40;
        Assert.InRange(before.Pixels.Zip(after.Pixels)
            .Count(pair => IsColoured(pair.First) != IsColoured(pair.Second)), 1000, int.MaxValue);
    }

    [SkippableFact]
    public async Task The_map_zooms_pans_recolours_hides_regimes_and_saves()
    {
        const string Description = "</script><img src=x onerror=alert(1)> {{cells}}";
        var model = ModelWith("[sweep]\na = { from = 0, to = 19, points = 20 }\nlambda = { from = 0, to = 19, points = 20 }", Description);
        MapPage.Save(Write(Map, model, cell => [cell[0] < 10 ? Rest : Cycle with { Period = cell[0] }]), scratch["map.html"]);
        await using var page = await chromium.Open(scratch["map.html"]);
        Assert.Equal(Description, await page.Tab.InnerTextAsync("h1"));
        Assert.False(await page.Tab.IsVisibleAsync("#notice"));

        Assert.Equal(Picture.ColorOf(Cycle), await page.ColorAt(0.51, 0.5));
        await page.Tab.ClickAsync("#legend >> text=limit cycle");
        Assert.Equal((Picture.ColorOf(Rest), SKColors.White), (await page.ColorAt(0.49, 0.5), await page.ColorAt(0.51, 0.5)));
        await page.Tab.SelectOptionAsync("[name=color]", "period");
        Assert.Equal((Palette.Blank, Palette.Sequential[0]), (await page.ColorAt(0.49, 0.5), await page.ColorAt(0.51, 0.5)));

        // Twice as close, about the middle; then three cells to the left.
        await page.Hover(0.5, 0.5);
        await page.Tab.Mouse.WheelAsync(0, -347);
        await page.Tab.EvaluateAsync("new Promise(requestAnimationFrame)");
        Assert.Equal(new[] { 5.0, 14 }, await page.Hover(0.05, 0.95));
        var (from, to) = (await page.OnScreen(0.5, 0.5), await page.OnScreen(0.2, 0.5));
        await page.Drag(from.X, from.Y, to.X - from.X, 0);
        Assert.Equal(new[] { 8.0, 14 }, await page.Hover(0.05, 0.95));
        await page.Tab.ClickAsync("text=Reset view");
        Assert.Equal(new[] { 0.0, 19 }, await page.Hover(0.02, 0.98));

        await (await page.Tab.RunAndWaitForDownloadAsync(() => page.Tab.ClickAsync("text=Save PNG"))).SaveAsAsync(scratch["saved.png"]);
        using var saved = SKBitmap.Decode(scratch["saved.png"]);
        Assert.Contains(Palette.Sequential[0], saved.Pixels);
    }

    [SkippableFact]
    public async Task A_large_map_is_reduced_to_true_cells_and_the_page_says_so()
    {
        const int Budget = 20_000;
        var model = ModelWith("[sweep]\na = { from = 0, to = 149, points = 150 }\nlambda = { from = 0, to = 149, points = 150 }");
        static double Noise(double a, double lambda) => 2 + Math.Sin((1000 * a) + (lambda * lambda));
        // Noise does not deflate, so the first try is too large.
        var random = new Random(1);
        double[] Pair() => [random.NextDouble(), random.NextDouble()];
        Verdict CellAt(int[] cell) => Cycle with { Period = Noise(cell[0], cell[1]), Mean = Pair(), Min = Pair(), Max = Pair() };
        string reduction = MapPage.Save(Write(Map, model, cell => [CellAt(cell)]), scratch["map.html"], Budget, CancellationToken.None)!;

        await using var page = await chromium.Open(scratch["map.html"]);
        Assert.EndsWith("of the 150 × 150 cells", reduction);
        Assert.Contains(reduction, await page.Tab.InnerTextAsync("#notice"));
        Assert.InRange((await page.Tab.TextContentAsync("#cells"))!.Length * 3 / 4, Budget / 2, Budget);
        double[] point = await page.Hover(0.8, 0.3);
        Assert.InRange(point[0], 117, 123);
        Near.Relative(Noise(point[0], point[1]), OpenPage.Number(await page.Tab.InnerTextAsync("#tooltip [data-column=period]")), 5e-4);
    }

    private Task<OpenPage> Sweep(params string[] arguments)
    {
        Ecoepi.Succeeds(["sweep", .. arguments, "-o", Map, "--no-plot", "--device", "cpu"]);
        Ecoepi.Succeeds("view", Map, "-o", scratch["map.html"]);
        return chromium.Open(scratch["map.html"]);
    }

    private async Task AssertTooltip(OpenPage page, double across, double up, int cell, string axes)
    {
        object?[] Read(string columns) => Duck.Query($"select {columns} from '{Map}' where cell = {cell}").Single();
        foreach (var (expected, shown) in Read(axes.Replace("lambda", "\"lambda\"")).Zip(await page.Hover(across, up)))
            Near.Relative((double)expected!, shown, 1e-5, axes);
        string verdict = await page.Tab.InnerTextAsync("#tooltip h3");
        Assert.StartsWith(((string)Read("regime")[0]!).Replace('-', ' '), verdict);
        Assert.EndsWith($": {Read("survivors")[0]}", verdict);

        var entries = await page.Tab.Locator("#tooltip td").AllAsync();
        Assert.NotEmpty(entries);
        foreach (ILocator entry in entries)
        {
            string column = (await entry.GetAttributeAsync("data-column"))!;
            int digits = verdict.StartsWith("equilibrium", StringComparison.Ordinal) ? 5 : column == "rate" ? 2 : 4;
            double shown = OpenPage.Number(await entry.InnerTextAsync());
            Near.Relative((double)Read(column)[0]!, shown, 5.1 * Math.Pow(10, -digits), column);
            Assert.Equal(shown, OpenPage.Number(Numbers.Rounded(shown, digits)));
        }
    }
}
