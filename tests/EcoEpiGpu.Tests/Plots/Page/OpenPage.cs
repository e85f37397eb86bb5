using System.Collections.Concurrent;
using System.Globalization;
using System.Text.RegularExpressions;
using EcoEpiGpu.Tests.Support;
using Microsoft.Playwright;
using SkiaSharp;

namespace EcoEpiGpu.Tests.Plots.Page;

/// <summary>A map's page in a browser, worked as a reader would. Closing it fails on any console error or request.</summary>
internal sealed partial class OpenPage(IPage page) : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> faults = [];

    public IPage Tab => page;

    public static double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);

    /// <summary>The numbers of a text such as "At t = 5: x = 1, y = 2".</summary>
    public static double[] Assigned(string text) => [.. Assignment().Matches(text).Select(match => Number(match.Groups[1].Value))];

    public async Task Load(string path)
    {
        string address = new Uri(path).AbsoluteUri;
        page.Console += (_, message) => Fault(message.Type is "error" or "warning", message.Text);
        page.PageError += (_, error) => Fault(true, error);
        page.Request += (_, request) => Fault(request.Url != address, $"a request for {request.Url}");
        await page.GotoAsync(address);
        await page.WaitForSelectorAsync("#map[data-frame]");
    }

    /// <summary>Points that far across and up the map, and gives the values of the axes that the tooltip shows.</summary>
    public async Task<double[]> Hover(double across, double up)
    {
        var (x, y) = await OnScreen(across, up);
        await page.Mouse.MoveAsync(x, y);
        return Assigned(await page.InnerTextAsync("#tooltip .point"));
    }

    /// <summary>Clicks a cell, and waits for its trajectories.</summary>
    public async Task<IReadOnlyList<ILocator>> Click(double across, double up)
    {
        var (x, y) = await OnScreen(across, up);
        await page.Mouse.ClickAsync(x, y);
        await page.WaitForSelectorAsync("#cell .command");
        return await page.Locator("#cell .attractor").AllAsync();
    }

    public async Task Drag(float x, float y, float right, float down)
    {
        await page.Mouse.MoveAsync(x, y);
        await page.Mouse.DownAsync();
        await page.Mouse.MoveAsync(x + right, y + down);
        await page.Mouse.UpAsync();
    }

    public async Task<(float X, float Y)> OnScreen(double across, double up)
    {
        var box = (await page.Locator("#map").BoundingBoxAsync())!;
        var (x, y) = await OnCanvas(across, up);
        return (box.X + x, box.Y + y);
    }

    public async Task<SKColor> ColorAt(double across, double up)
    {
        var (x, y) = await OnCanvas(across, up);
        using var bitmap = await Drawing("#map");
        return bitmap.GetPixel((int)x, (int)y);
    }

    /// <summary>What a canvas shows after the next frame.</summary>
    public async Task<SKBitmap> Drawing(string canvas)
    {
        string url = await page.Locator(canvas).First.EvaluateAsync<string>(
            "async canvas => (await new Promise(requestAnimationFrame), canvas.toDataURL())");
        return SKBitmap.Decode(Convert.FromBase64String(url.Split(',')[1]));
    }

    /// <summary>Runs the command that an attractor shows, and holds the page's final state against the tool's.</summary>
    public async Task AgreesWithSimulate(ILocator attractor, Scratch scratch, double share = 1e-3)
    {
        string[] words = (await attractor.Locator(".simulate").InnerTextAsync()).Split(' ');
        Assert.Equal(["ecoepi", "simulate", "-o", "run.csv"], [.. words[..2], .. words[^2..]]);
        if (!Model.BuiltInNames.Contains(words[2]))
        {
            var file = await page.RunAndWaitForDownloadAsync(() => page.ClickAsync($"text=Save {words[2]}"));
            await file.SaveAsAsync(words[2] = scratch[file.SuggestedFilename]);
        }
        var run = Ecoepi.Succeeds([.. words[1..^1], scratch["run.csv"], "--points", "2", "--no-plot", "--json"]).Json;
        double[] expected = [(double)run["time"]!, .. run["final"]!.AsObject().Select(state => (double)state.Value!)];
        double[] shown = Assigned(await attractor.Locator(".final").InnerTextAsync());
        Assert.Equal(expected.Length, shown.Length);
        foreach (var (wanted, actual) in expected.Zip(shown))
            Near.Relative(wanted, actual, share, string.Join(' ', words));
    }

    public async ValueTask DisposeAsync()
    {
        await page.CloseAsync();
        Assert.Empty(faults);
    }

    [GeneratedRegex(@"= (-?[0-9.]+(e-?[0-9]+)?)")]
    private static partial Regex Assignment();

    private void Fault(bool happened, string what)
    {
        if (happened)
            faults.Enqueue(what);
    }

    private async Task<(float X, float Y)> OnCanvas(double across, double up)
    {
        double[] frame = [.. (await page.GetAttributeAsync("#map", "data-frame"))!.Split(' ').Select(Number)];
        return ((float)(frame[0] + (across * frame[2])), (float)(frame[1] + ((1 - up) * frame[3])));
    }
}
