using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Structure;

public class TimeTests
{
    private const double Never = double.NaN, None = double.PositiveInfinity;

    [Theory]
    [InlineData("if(mod(t, 365) < 0.001, 1, 0)", 365, 0)]
    [InlineData("if(mod(t, 10) < 1 or (mod(t, 10) > 5 and mod(t, 10) < 6.01), 1, 0)", 10, 0)]
    [InlineData("if(mod(t, 10) < 1 or (mod(t, 10) > 5 and mod(t, 10) < 6), 1, 0)", 5, 0)]
    [InlineData("(mod(t, 7) < 5)*(mod(t, 365) < 200)", 2555, 0)]
    [InlineData("mod(mod(t, 365), 7)", 365, 0)]
    [InlineData("mod(floor(t/3), 2)", 6, 0)]
    [InlineData("cos(t)*cos(t)", Math.PI, 0)]
    [InlineData("4*cos(t)^3 - 3*cos(t)", Math.Tau / 3, 0)]
    [InlineData("sin(t + sin(2*t))", Math.Tau, 0)]
    [InlineData("sin(t + x)", Math.Tau, 0)]
    [InlineData("sin(t)^2 + cos(t)^2", None, 0)]
    [InlineData("if(mod(t, 3) < 0, 1, 0)", None, 0)]
    [InlineData("if(t > 30, sin(t), 0)", Math.Tau, 30)]
    [InlineData("if(t < 30, sin(t), 0)", None, 30)]
    [InlineData("min(t/40, 1)*cos(pi*t)", 2, 40)]
    [InlineData("if(t^2 > 100 and x > 1, 1, 0)", None, 10)]
    [InlineData("sin(t^2)", Never, 0)]
    [InlineData("sin(t) + sin(pi*t)", Never, 0)]
    public void The_period_is_that_of_the_whole_expression_from_its_last_date(string signal, double period, double date)
    {
        var season = ModelDynamics.SeasonOfLastCell(Model.Parse(Shorthand.Toml($"x = x*(2 + ({signal}) - x)", "1")));
        Assert.Equal(period, season.Period, 1e-9);
        Assert.Equal(date, season.Date, 1e-6);
    }

    // The mean of x is the mean of the pulse.
    [Theory]
    [InlineData("if(mod(t, 100) < 1e-4, 1e4, 0)", 0.01)]
    [InlineData("if(abs(mod(t, 100) - 37) < 0.005, 100, 0)", 0.01)]
    [InlineData("if(sin(pi*t/50) > cos(pi*1e-4), 100, 0)", 0.01)]
    [InlineData("100*exp(-((mod(t, 100) - 37)/0.01)^2)/sqrt(pi)", 0.01)]
    [InlineData("max(0, 100 - 1e4*abs(mod(t, 100) - 37))", 0.01)]
    public void No_pulse_is_too_brief(string pulse, double mean) => Assert.All(["cpu", "reference"], device =>
    {
        var verdict = Solve.One(Shorthand.Toml($"x = 0.01*(0.01 + {pulse} - x)", "1"), device);
        Near.Relative(100, verdict.Period, 1e-12);
        Near.Relative(0.01 + mean, verdict.Mean[0], 1e-4);
    });

    [Theory]
    [InlineData("cpu")]
    [InlineData("reference")]
    public void A_run_to_a_fixed_time_sees_a_brief_event(string device)
    {
        string toml = Shorthand.Toml("x = if(t > 500 and t < 500.001, 1000, 0)*x", "1", "[solver]\nuntil = 1000");
        Near.Relative(Math.E, Solve.One(toml, device).Mean[0], 1e-6);
        Near.Relative(Math.E, Trajectory.Simulate(Model.Parse(toml), 1000, points: 2).States[^1][0], 1e-6);
    }

    [Fact]
    public void Each_cell_has_its_own_date_and_the_time_before_it_counts()
    {
        // A cull of that length takes the population below its Allee threshold once it lasts more than about 1.8.
        var model = Model.Parse(Shorthand.Toml("x = x*(x - 0.2)*(1 - x) - if(t > 500 and t < 500 + d, x, 0)", "1", "[parameters]\nd = 1"));
        var rows = Solve.Map(model.With(Axis.Values("d", 0, 1, 3)));
        Assert.Equal(["x", "x", ""], rows.Select(row => row.Verdict.Survivors));
        Assert.InRange(rows[2].Verdict.Time, 503, 1e4);
    }

    [Fact]
    public void A_clock_may_start_anywhere_in_a_cell()
    {
        string toml = Shorthand.Toml(
            "x = x*(x - 0.2)*(1 - x) - if(c < 3, x, 0); c = 1", "1 0", "[starts]\nc = { values = [0, 2.5, 2.7, 9] }");
        var verdicts = Classifier.Classify(Model.Parse(toml));
        Assert.Equal([("x", 0.75), ("", 0.25)], verdicts.Select(verdict => (verdict.Survivors, verdict.BasinFraction)));
    }

    [Fact]
    public void A_state_that_grows_into_the_equations_is_no_clock() =>
        Assert.Equal(Regime.Unbounded, Solve.One(Shorthand.Toml("x = x*(c - x); c = 1", "1 0")).Regime);

    [Theory]
    [InlineData("100 - 50/(1 + exp(1000 - t))")]
    [InlineData("100 - 50*exp(t - 50)/(1 + exp(t - 50))")]
    public void A_logistic_change_does_not_overflow(string capacity) => Assert.All(["cpu", "reference"], device =>
        Near.Relative(50, Solve.One(Shorthand.Toml($"x = 0.5*x*(1 - x/({capacity}))", "10"), device).Mean[0], 1e-6));
}
