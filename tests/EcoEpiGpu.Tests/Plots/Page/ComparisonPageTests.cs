using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots.Page;

[Collection(nameof(Chromium))]
public sealed class ComparisonPageTests(Chromium chromium) : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public async Task A_cell_shows_each_model_with_a_command_that_bears_it_out()
    {
        const string Rest =
            "[parameters]\nA = 0\nr = 1\n[sweep]\nA = { from = 0.1, to = 0.4, points = 2 }\nr = { from = 1, to = 2, points = 2 }";
        string[] files =
        [
            scratch.Write("weak.toml", Shorthand.Toml("x = r*x*(1 - x)*(x + A)", "0.5", Rest)),
            scratch.Write("strong.toml", Shorthand.Toml("x = r*x*(1 - x)*(x - A)", "0.5", Rest)),
        ];
        Ecoepi.Succeeds(["compare", .. files, "--prove", "--no-plot", "-o", scratch["c"]]);
        Ecoepi.Succeeds("view", scratch["c.parquet"]);

        await using var page = await chromium.Open(scratch["c.html"]);
        var models = await page.Click(0.25, 0.25);

        Assert.Equal(2, models.Count);
        foreach (var (shown, (file, words, output)) in models.Zip(
            [(files[0], "proved", "Proved"), (files[1], "locally stable", "extinction")]))
        {
            Assert.Contains(words, await shown.InnerTextAsync());
            string[] command = (await shown.Locator(".command").First.InnerTextAsync()).Split(' ');
            Assert.StartsWith(output, Ecoepi.Succeeds([command[1], file, .. command[3..]]).Out);
        }
    }
}
