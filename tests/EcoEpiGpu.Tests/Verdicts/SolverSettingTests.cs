using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

public class SolverSettingTests
{
    private const string Predation = "x = x*(1 - x/6) - x*y/(1 + x); y = y*(x/(1 + x) - 0.5)";

    public static TheoryData<string> Devices => ["cpu", "reference"];

    [Theory]
    [MemberData(nameof(Devices))]
    public void Rk4_with_a_short_step_finds_the_same_cycle(string device)
    {
        var fixedStep = Solve.One(Shorthand.Toml(Predation, "1 1", "[solver]\nmethod = 'rk4'\nstep = 0.02"), device);

        Near.Relative(Solve.One(Shorthand.Toml(Predation, "1 1"), device).Period!.Value, fixedStep.Period, 1e-5);
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void An_rk4_step_that_is_too_long_gives_undecided_and_never_a_false_cycle_or_blow_up(string device)
    {
        var model = Model.Parse(
            Shorthand.Toml("x = r*x*(1 - x); w = r*(x - w)", "0.9 -1", "[parameters]\nr = 1\n[solver]\nmethod = 'rk4'\nstep = 0.1"));

        var rows = Solve.Map(model.With(Axis.Logarithmic("r", 0.5, 500, 80)), new() { Device = device });

        Assert.All(rows[..10], row => Assert.Equal(Regime.Equilibrium, row.Verdict.Regime));
        Assert.All(rows[48..], row => Assert.Contains("step is too long", row.Verdict.Reason));
        Assert.All(rows.Where(row => row.Verdict.Reason is null), row => Near.Relative(1, row.Verdict.Min[0], 1e-9));
    }

    [Theory]
    [MemberData(nameof(Devices))]
    public void Rk4_follows_a_herd_into_collapse(string device)
    {
        var model = Model.Parse("model = 'herd'\n[initial]\nS = 5.2\nI = 0.54\nP = 0.13\n[solver]\nmethod = 'rk4'\nstep = 0.001");

        Assert.Equal(Regime.Extinction, Classifier.Classify(model, new() { Device = device })[0].Regime);
    }

    [Theory]
    [InlineData("cpu", "max_time = 3", "max_time")]
    [InlineData("cpu", "max_steps = 30", "max_steps")]
    [InlineData("reference", "max_time = 3", "max_time")]
    [InlineData("reference", "max_steps = 30", "max_steps")]
    public void A_spent_budget_names_the_setting_to_raise(string device, string setting, string name)
    {
        var verdict = Solve.One(Shorthand.Toml(Predation, "1 1", $"[solver]\n{setting}"), device);

        Assert.Equal(Regime.Undecided, verdict.Regime);
        Assert.Contains($"raise {name}", verdict.Reason);
    }

    [Theory]
    [InlineData("cpu", "")]
    [InlineData("ilgpu-cpu", "")]
    [InlineData("reference", "")]
    [InlineData("cpu", "method = 'rk4'\nstep = 0.0037")]
    [InlineData("ilgpu-cpu", "method = 'rk4'\nstep = 0.0037")]
    [InlineData("reference", "method = 'rk4'\nstep = 0.0037")]
    public void Until_ends_exactly_there(string device, string method)
    {
        var verdict = Solve.One(Shorthand.Toml("x = x*(1 - x); w = cos(t)", "0.01 0", $"[solver]\nuntil = 5\n{method}"), device);

        Near.Relative(1 / (1 + (99 * Math.Exp(-5))), verdict.Mean[0], 1e-6);
        Near.Relative(Math.Sin(5), verdict.Mean[1], 1e-6);
    }

    [Fact]
    public void Until_finishes_a_stiff_model_in_few_steps()
    {
        var verdict = Solve.One(Shorthand.Toml("species; x = 1e7*(w - x); w = -w", "0 1", "[solver]\nuntil = 5"));

        Near.Relative(Math.Exp(-5), verdict.Mean[0], 1e-5);
        Assert.InRange(verdict.Steps, 1, 100_000);
    }

    [Fact]
    public void A_swept_forcing_frequency_gives_each_cell_its_own_period()
    {
        var model = Model.Parse(Shorthand.Toml("x = x*(1 + sin(w*t + 1)/2 - x)", "1", "[parameters]\nw = 1"))
            .With(Axis.Values("w", 0, 0.3, 2, 40));

        var rows = Solve.Map(model);

        Assert.Equal(Regime.Equilibrium, rows[0].Verdict.Regime);
        Assert.All(rows[1..], row => Near.Relative(2 * Math.PI / model.Axes[0][(int)row.Cell], row.Verdict.Period, 1e-9));
    }

    [Theory]
    [InlineData("forcing_period = \"2*pi\"", Regime.LimitCycle)]
    [InlineData("forcing_period = 5", Regime.Undecided)]
    public void A_given_forcing_period_is_used_if_the_equations_do_repeat_with_it(string setting, Regime regime) =>
        Assert.Equal(regime, Solve.One(Shorthand.Toml("x = x*(2 + sin(t + sin(t)) - x)", "1", $"[solver]\n{setting}")).Regime);
}
