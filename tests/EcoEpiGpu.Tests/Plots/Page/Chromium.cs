using EcoEpiGpu.Tests.Support;
using Microsoft.Playwright;

namespace EcoEpiGpu.Tests.Plots.Page;

/// <summary>The chromium on PATH, started once for the tests that share it. Playwright downloads nothing.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private IPlaywright? playwright;
    private IBrowser? browser;

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
    }

    internal async Task<OpenPage> Open(string path, bool onPhone = false)
    {
        string program = SystemPackage.Program("chromium", "chromium");
        playwright ??= await Playwright.CreateAsync();
        browser ??= await playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = ["--disable-gpu", "--disable-quic"] });
        ViewportSize size = onPhone ? new() { Width = 360, Height = 740 } : new() { Width = 1300, Height = 1400 };
        var page = new OpenPage(await browser.NewPageAsync(new() { ViewportSize = size, HasTouch = onPhone, Offline = true }));
        await page.Load(path);
        return page;
    }
}

[CollectionDefinition(nameof(Chromium))]
public sealed class SharedChromium : ICollectionFixture<Chromium>;
