using EcoEpiGpu.Tests.Support;
using MathNet.Numerics;

namespace EcoEpiGpu.Tests.Kernels.Integrators;

public class HistoryTests
{
    private const double Until = 4;

    // No step divides the lag, so each method must both land on the breakpoints and interpolate.
    [Theory]
    [InlineData("method = 'rk4'\nstep", 4, "cpu")]
    [InlineData("method = 'rk4'\nstep", 4, "reference")]
    [InlineData("rtol = 1e-2\nmax_step", 5, "cpu")]
    [InlineData("rtol = 1e-2\nmax_step", 5, "reference")]
    public void The_error_falls_with_the_methods_order(string setting, int order, string device)
    {
        double[] steps = [.. Enumerable.Range(0, 10).Select(k => 0.09 * Math.Pow(0.8, k))], lags = [0.71, 0.83, 0.97, 1.13];
        double[] errors = Array.ConvertAll(steps, h => Errors(lags, FormattableString.Invariant($"{setting} = {h}"), device).Max());
        Assert.InRange(Fit.Line([.. steps.Select(h => Math.Log(h))], [.. errors.Select(e => Math.Log(e))]).B, order - 0.3, order + 0.4);
    }

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void Lags_far_shorter_than_a_step_keep_the_tolerance(string device) =>
        Assert.All(Errors([1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3], "", device), error => Assert.InRange(error, 0, 1e-6));

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void A_past_that_is_given_need_not_lead_up_to_the_start(string device) => Near.Relative(
        5.5 + 5 + (1.0 / 3),
        Solve.One(Shorthand.Toml("x = delay(x, 1)", "5", "[history]\nx = '-t'\n[solver]\nuntil = 2"), device).Mean[0],
        1e-9);

    [Fact]
    public void A_state_with_a_negative_past_is_no_species() =>
        Near.Relative(0.5, Solve.One(Shorthand.Toml("x = delay(x, 1)", "1", "[history]\nx = 't'\n[solver]\nuntil = 1")).Mean[0], 1e-9);

    private static double[] Errors(double[] lags, string solver, string device)
    {
        string toml =
            Shorthand.Toml("species; x = -x - 2*delay(x, tau)", "1", $"[parameters]\ntau = 1\n[solver]\nuntil = {Until}\n{solver}");
        var rows = Solve.Map(Model.Parse(toml).With(Axis.Values("tau", lags)), new() { Device = device, Threads = 1 });
        return [.. rows.Zip(lags, (row, lag) => Math.Abs(row.Verdict.Mean[0] - Exact(lag)))];
    }

    // By the method of steps, each lag that has passed adds an incomplete gamma function.
    private static double Exact(double lag) => 1 - (3 * Enumerable.Range(0, 60).TakeWhile(k => k * lag < Until)
        .Sum(k => Math.Pow(-2, k) * SpecialFunctions.GammaLowerRegularized(k + 1, Until - (k * lag))));
}
