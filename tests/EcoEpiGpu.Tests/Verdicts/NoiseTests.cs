using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Kernels.Backends.Gpu.Ptx;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>The long run under white noise. The answers are closed forms.</summary>
[Collection(SimulatedCuda.Collection)]
public sealed class NoiseTests
{
    private const string Logistic = "x = x*(1 - x) + 0.8*x*dW";

    private static readonly JsonObject Known = JsonNode.Parse(File.ReadAllText(Repository.Answer("noise/expected.json"))).AsObject();

    public static TheoryData<string, string> OnProcessor => Cases.Pairs(Known.Select(one => one.Key), ["cpu", "reference"]);

    public static TheoryData<string, string> OnGpus => Cases.Pairs(Known.Select(one => one.Key), ["pocl", "ptx"]);

    [Theory]
    [MemberData(nameof(OnProcessor))]
    public void The_reference_cases_are_right(string name, string device)
    {
        var known = Known[name].AsObject();
        var numbers = known.Where(pair => pair.Key == "rate" || pair.Key.EndsWith("_mean", StringComparison.Ordinal));
        string[] words =
        [
            (string)(known["regime_may_be"]?[0] ?? known["regime"]), (string)known["survivors"] ?? "-",
            .. numbers.Select(pair => $"{pair.Key}={pair.Value}"),
        ];
        Expected.OnDevice(string.Join(' ', words), File.ReadAllText(Repository.Answer($"noise/{name}.toml")), device);
    }

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [MemberData(nameof(OnGpus))]
    public void They_are_right_on_a_gpu(string name, string device) => The_reference_cases_are_right(name, device);

    [Theory]
    [InlineData("e = 2*(1 - e) + dW", "0", "", "stationary - e_mean=1 e_sd=0.5 rate=-2")]
    [InlineData("x = 2 - x + sqrt(x)*dW", "1", "", "stationary x x_mean=2 x_sd=1")]
    [InlineData("x = x*(1 + e - x); e = -e + 0.5*dW", "0.5 0", "", "stationary x x_mean=1")]
    [InlineData(Logistic, "1e12", "", "stationary x x_mean=0.68")]
    [InlineData($"{Logistic}; C = x", "0.5 0", "[outputs]\nsquare = 'x^2'", "stationary x C_gain=0.68 square=0.68")]
    [InlineData("x = x*(1 + 0.8*sin(t) - x) + 0.8*x*dW", "0.5", "", "stationary x x_mean=0.68")]
    [InlineData("x = x*(if(t < 30, 2, 1) - x) + 0.8*x*dW", "0.5", "", "stationary x x_mean=0.68")]
    [InlineData(Logistic, "0.5", "[[pulses]]\nevery = 2\nx = 'x/2'", "stationary x x_mean=0.33343")]
    [InlineData(Logistic, "0.5", "[[pulses]]\nevery = 1\nx = 'x/2'", "extinction - rate=-0.013147")]
    [InlineData("x = 0.49*x + x*dW", "1", "", "extinction - rate=-0.01")]
    [InlineData("x = x*(1 - x - y/2) + x*dW1/2; y = y*(1 - y - 1.5*x) + y*dW2/2", "0.5 0.5", "", "stationary x x_mean=0.875 rate=-0.4375")]
    [InlineData("x = 1 - x + x*dW", "0.1", "", "stationary x x_mean=1 rate=-1.5")]
    [InlineData("x = x*(1 - x/2 - 0.6*y) + 2*x*dW1; y = y*(0.4 - 0.5*y/x) + 0.3*y*dW2", "1 1", "", "extinction - rate=-1")]
    public void The_long_run_is_the_known_one(string equations, string start, string rest, string verdict) =>
        Expected.OnDevice(verdict, Shorthand.Toml(equations, start, rest), "cpu");

    [Theory]
    [InlineData("x = dW", "0")]
    [InlineData("x = x*(0.5 - x) + x*dW", "0.5")]
    [InlineData("x = x*(1 - y) + 0.002*x*dW1; y = y*(x - 1) + 0.002*y*dW2", "1.5 1")]
    public void What_has_no_steady_statistics_is_undecided(string equations, string start) =>
        Assert.Equal(Regime.Undecided, Solve.One(Shorthand.Toml(equations, start)).Regime);

    // Individuals go round the compartments a hundred times in a life, so a step's least leak would add up.
    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void A_population_that_noise_only_stirs_keeps_its_size(string device)
    {
        const string Infection = "(0.5 + 0.6*dW)*S*I";
        var verdict = Solve.One(Shorthand.Toml(
            $"S = 4e-5*(1 - S) - {Infection} + 0.005*R; I = {Infection} - 0.10004*I; R = 0.1*I - 0.00504*R", "0.99 0.01 0"), device);

        Assert.Equal((Regime.Stationary, "S+I+R"), (verdict.Regime, verdict.Survivors));
        Near.Relative(1, verdict.Mean.Sum(), 1e-3);
    }

    [Theory]
    [InlineData("x = (1 + 2*dW)*x*(1 - x)", "0.5")]
    [InlineData("x = x*(1 - x - 2*y) + 0.3*x*dW1; y = y*(1 - y - 2*x) + 0.3*y*dW2", "0.5 0.5")]
    public void An_outcome_that_chance_decides_is_undecided(string equations, string start) =>
        Assert.Equal("by-chance", Solve.One(Shorthand.Toml(equations, start)).ReasonCode);

    // Many paths to a fixed time leave 0.069 ± 0.058.
    [Fact]
    public void The_final_size_of_a_closed_epidemic_has_its_spread()
    {
        var verdict = Solve.One(Shorthand.Toml("S = -(0.3 + dW/2)*S*I; I = (0.3 + dW/2)*S*I - 0.1*I; R = 0.1*I", "0.99 0.01 0"));

        Assert.Equal((Regime.Equilibrium, "S+R"), (verdict.Regime, verdict.Survivors));
        Assert.InRange(verdict.StandardDeviation[0], 0.02, 0.12);
        Assert.InRange(verdict.Mean[0], 0.03, 0.11);
    }

    // Its tail falls as x to the power -2.04, so its mean of 1 comes from outbreaks that no path sees.
    [Fact]
    public void A_mean_that_cannot_be_sampled_is_left_out()
    {
        var verdict = Solve.One(Shorthand.Toml("x = 0.02*(1 - x) + x*dW", "1"));

        Assert.Equal((Regime.Stationary, "x"), (verdict.Regime, verdict.Survivors));
        Assert.DoesNotContain(verdict.Mean, double.IsFinite);
    }

    [Fact]
    public void Survivors_that_the_noise_has_left_have_their_own_cycle()
    {
        const string Predator = "y = y*(x/(1 + x) - 0.5)", Prey = "x = x*(1 - x/4) - x*y/(1 + x)";
        var left = Solve.One(Shorthand.Toml($"{Prey} - (0.1 + 0.2*dW)*x*I; {Predator}; I = (0.1 + 0.2*dW)*x*I - I", "1.2 1 0.1"));

        Assert.Equal((Regime.LimitCycle, "x+y"), (left.Regime, left.Survivors));
        Near.Relative(Solve.One(Shorthand.Toml($"{Prey}; {Predator}", "1.2 1")).Period.Value, left.Period, 1e-4);
    }

    [Fact]
    public void The_logistic_boundary_is_at_half_the_variance_and_no_noise_gives_the_plain_verdict()
    {
        var model = Sweep("r = { from = 0.03, to = 1.9, points = 12 }\nsigma = { from = 0, to = 2, points = 12 }");
        Assert.All(Solve.Map(model), row =>
        {
            double[] point = model.Grid.PointOf(row.Cell);
            double growth = point[0] - (point[1] * point[1] / 2);
            if (Math.Abs(growth) < 0.02 && row.Verdict.Regime == Regime.Undecided)
                return;
            Assert.Equal(growth < 0 ? Regime.Extinction : point[1] == 0 ? Regime.Equilibrium : Regime.Stationary, row.Verdict.Regime);
            Near.Relative(Math.Max(0, growth), row.Verdict.Mean[0], point[1] == 0 ? 1e-9 : growth > 0.1 ? 0.03 : 0.15);
        });
    }

    [Fact]
    public void A_row_depends_on_its_point_and_the_seed_alone()
    {
        static double Last(string sweep, int threads = 1) =>
            Solve.Map(Sweep(sweep), new() { Device = "cpu", Threads = threads })[^1].Verdict.Mean[0];
        const string Alone = "sigma = { values = [0.5] }";

        Assert.Equal(Last(Alone), Last("r = { from = 0.5, to = 1, points = 5 }\nsigma = { from = 0.1, to = 0.5, points = 9 }", 2));
        Assert.NotEqual(Last(Alone), Last($"{Alone}\n[solver]\nseed = 2"));
    }

    private static Model Sweep(string axes) =>
        Model.Parse(Shorthand.Toml("x = x*(r - x) + sigma*x*dW", "0.5", $"[parameters]\nr = 1\nsigma = 1\n[sweep]\n{axes}"));
}
