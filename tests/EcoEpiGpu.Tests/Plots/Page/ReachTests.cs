using EcoEpiGpu.Tests.Support;
using Microsoft.Playwright;
using static EcoEpiGpu.Tests.Plots.MadeUpMap;

namespace EcoEpiGpu.Tests.Plots.Page;

/// <summary>The page by keyboard alone, and on a phone.</summary>
[Collection(nameof(Chromium))]
public sealed class ReachTests(Chromium chromium) : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public async Task Keys_choose_a_cell_and_zoom_on_it_and_the_view_follows()
    {
        await using var page = await Open();
        await page.Tab.FocusAsync("#map");
        await Press(page, "ArrowUp", "Shift+ArrowLeft", "Shift+ArrowUp", "+", "+", "+");
        Assert.Equal(new double[] { 10, 30, 1 }, await Chosen(page));
        Assert.Equal(new double[] { 8, 32, 1 }, await page.Hover(0.05, 0.95));

        await Press(page, "Shift+ArrowRight");
        Assert.Equal(new double[] { 20, 32, 1 }, await page.Hover(0.95, 0.95));
        await Press(page, "-", "-", "-");
        Assert.Equal(new double[] { 0, 39, 1 }, await page.Hover(0.01, 0.99));
    }

    [SkippableFact]
    public async Task The_panel_follows_the_slice_and_each_control_keeps_the_focus()
    {
        await using var page = await Open();
        await page.Tab.Context.GrantPermissionsAsync(["clipboard-read", "clipboard-write"]);
        await page.Tab.FocusAsync("#map");
        await Press(page, "ArrowUp");
        async Task Use(string control, params string[] keys)
        {
            await page.Tab.FocusAsync(control);
            await Press(page, keys);
            await page.Tab.WaitForSelectorAsync("#cell [name=until]:not([readonly])");
            await Assertions.Expect(page.Tab.Locator(control).First).ToBeFocusedAsync();
        }

        await Use("[name='slice K']", "ArrowRight");
        Assert.Equal(new double[] { 20, 20, 2 }, await Chosen(page));
        await Use("#legend button", "Enter");
        await Use("[name=color]", "ArrowDown");
        await Use("#cell [type=checkbox]", "Space");
        await Use("#cell [name=until]", "Control+a", "7", "Enter");
        await Use("#cell .copyable button", "Enter");
        await page.Tab.GetByText("Copied").WaitForAsync();
        Assert.Equal(await page.Tab.InnerTextAsync(".simulate"), await page.Tab.EvaluateAsync<string>("navigator.clipboard.readText()"));
        Assert.Contains("--until 7 ", await page.Tab.InnerTextAsync(".simulate"));
    }

    [SkippableFact]
    public async Task On_a_phone_a_pinch_zooms_and_a_tap_brings_the_trajectories_into_view()
    {
        await using var page = await Open(onPhone: true);
        Assert.InRange((await page.OnScreen(1, 0)).X - (await page.OnScreen(0, 0)).X, 260, 360);

        var (x, y) = await page.OnScreen(0.01, 0.01);
        var fingers = await page.Tab.Context.NewCDPSessionAsync(page.Tab);
        foreach (var (type, apart) in new[] { ("touchStart", 46), ("touchMove", 196), ("touchEnd", 0) })
        {
            object[] points = apart == 0 ? [] : [new { x, y, id = 0 }, new { x = x + apart, y, id = 1 }];
            await fingers.SendAsync("Input.dispatchTouchEvent", new() { ["type"] = type, ["touchPoints"] = points });
        }
        (x, y) = await page.OnScreen(0.9, 0.9);
        await page.Tab.Touchscreen.TapAsync(x, y);

        Assert.Equal(new double[] { 9, 9, 1 }, await Chosen(page));
        await Assertions.Expect(page.Tab.Locator(".series canvas").First).ToBeInViewportAsync(new() { Ratio = 0.9f });
        Assert.Equal(360, await page.Tab.EvaluateAsync<int>("document.documentElement.scrollWidth"));
    }

    private static async Task Press(OpenPage page, params string[] keys)
    {
        foreach (string key in keys)
            await page.Tab.Keyboard.PressAsync(key);
    }

    private static async Task<double[]> Chosen(OpenPage page) => OpenPage.Assigned(await page.Tab.InnerTextAsync("#cell h2"));

    private Task<OpenPage> Open(bool onPhone = false)
    {
        const string Side = "{ from = 0, to = 39, points = 40 }";
        Write(scratch["map.parquet"], ModelWith($"[sweep]\na = {Side}\nlambda = {Side}\nK = {{ values = [1, 2] }}"), _ => [Rest]);
        Ecoepi.Succeeds("view", scratch["map.parquet"]);
        return chromium.Open(scratch["map.html"], onPhone);
    }
}
