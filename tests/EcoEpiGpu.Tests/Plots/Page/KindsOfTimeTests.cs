using EcoEpiGpu.Tests.Support;
using Microsoft.Playwright;

namespace EcoEpiGpu.Tests.Plots.Page;

/// <summary>Pulses, generations and delays on the page.</summary>
[Collection(nameof(Chromium))]
public sealed class KindsOfTimeTests(Chromium chromium) : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    // The two pulses coincide at every third of the first, where their order matters, and tenths do not add up exactly.
    [SkippableFact]
    public async Task Pulses_with_a_swept_period_and_offset_act_as_in_simulate()
    {
        await using var page = await Open("""
            parameters = { T = 1, lag = 0 }
            equations = { x = "x*(1 - x) - x*y", y = "-y" }
            initial = { x = 0.5, y = 0 }
            pulses = [{ every = "T", offset = "lag", x = "0.97*x", y = "0.8*y" }, { every = "3*T", y = "y + 0.1*x" }]
            sweep = { T = { values = [0.1, 0.7] }, lag = { values = [-1.05, 0, 2.05] } }
            """);
        foreach (var (across, up) in new[] { (0.25, 0.5), (0.75, 0.1), (0.75, 0.9) })
        {
            var cycle = Assert.Single(await page.Click(across, up));
            Assert.Empty(await cycle.Locator(".caveat").AllInnerTextsAsync());
            await page.AgreesWithSimulate(cycle, scratch, 1e-5);
            await RunUntil(page, cycle, "2.1", "2.1");
            await page.AgreesWithSimulate(cycle, scratch, 1e-5);
        }
    }

    [SkippableFact]
    public async Task Pulses_at_a_threshold_act_as_in_simulate()
    {
        await using var page = await Open("""
            parameters = { threshold = 4, q = 0.3 }
            equations = { x = "x*(1 - x/10) - 0.5*x*y", y = "0.1*x*y - 0.6*y" }
            initial = { x = 1, y = 0.2 }
            pulses = [{ when = "x > threshold", x = "0.4*x", y = "y + q" }]
            sweep = { threshold = { values = [3, 4] }, q = { values = [0.1, 0.3] } }
            """);
        await page.AgreesWithSimulate(Assert.Single(await page.Click(0.75, 0.75)), scratch, 1e-5);
    }

    [SkippableFact]
    public async Task The_command_for_a_built_in_model_keeps_the_pulses_added_to_it()
    {
        await using var page = await Open("""
            model = "pollution"
            pulses = [{ every = 2, Y = "0.9*Y" }]
            solver = { until = 6 }
            """);
        await page.AgreesWithSimulate(Assert.Single(await page.Click(0.5, 0.5)), scratch);
    }

    [SkippableTheory]
    [InlineData("N = N*exp(2.6*(1 - N/10))", "3")]
    [InlineData("N = N*exp(1 + 0.3*cos(2*pi*t/3) - N)", "3")]
    [InlineData("H = H*exp(1 - H/20 - 0.2*P); P = H*(1 - exp(-0.2*P))", "8 3")]
    [InlineData("J = 3*A/(1 + A); A = 0.5*J + 0.2*A", "0 1")]
    [InlineData("species x; x = 2*x/(1 + x) - 0.3; y = 0.5*y + 1", "1 1")]
    [InlineData("x = 1 - 0.9*x^2 + y; y = 0.3*x", "0.1 0.1")]
    public async Task A_discrete_model_reaches_its_attractor_in_whole_generations_as_simulate_does(string equations, string start)
    {
        await using var page = await Open($"time = \"discrete\"\n{Shorthand.Toml(equations, start)}");
        var attractor = Assert.Single(await page.Click(0.5, 0.5));
        Assert.Empty(await attractor.Locator(".caveat").AllInnerTextsAsync());
        Assert.InRange(OpenPage.Number(await attractor.GetByLabel("Run until").InputValueAsync()), 50, 5000);
        await page.AgreesWithSimulate(attractor, scratch, 1e-5);
        await RunUntil(page, attractor, "6.5", "7");
        await page.AgreesWithSimulate(attractor, scratch, 1e-5);
    }

    [SkippableTheory]
    [InlineData("N = 0.5*N*(1 - delay(N, 4.4)/10)", "4", "")]
    [InlineData("J = 3*A - 2*J; A = delay(J, 0.01) - A*delay(A, 1)", "0 1", "")]
    [InlineData("x = tanh(5*x - 5*delay(x, 5)) - x", "0.5", "[history]\nx = 't/5'")]
    [InlineData("x = x*(1 - delay(x, 0.7))", "0.2", "[[pulses]]\nevery = 2\nx = 'x/2'")]
    [InlineData("N = 0.5*N*(1 - y/10); y = 1e7*(delay(N, 4.4) - y)", "4 4", "")]
    public async Task A_delayed_model_runs_as_in_simulate(string equations, string start, string rest)
    {
        await using var page = await Open(Shorthand.Toml(equations, start, rest));
        var attractor = Assert.Single(await page.Click(0.5, 0.5));
        Assert.Empty(await attractor.Locator(".caveat").AllInnerTextsAsync());
        await RunUntil(page, attractor, "17", "17");
        await page.AgreesWithSimulate(attractor, scratch, 1e-5);
    }

    private static async Task RunUntil(OpenPage page, ILocator attractor, string typed, string reached)
    {
        await attractor.GetByLabel("Run until").FillAsync(typed);
        await page.Tab.Keyboard.PressAsync("Enter");
        await attractor.GetByText($"At t = {reached}:").WaitForAsync();
    }

    private Task<OpenPage> Open(string toml)
    {
        Ecoepi.Succeeds("sweep", scratch.Write("m.toml", toml), "-o", scratch["map.parquet"], "--no-plot", "--device", "cpu");
        Ecoepi.Succeeds("view", scratch["map.parquet"]);
        return chromium.Open(scratch["map.html"]);
    }
}
