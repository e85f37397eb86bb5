using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Structure;

/// <summary>A verdict is about a model, not about how it is written. Each rewriting is drawn from a seeded generator.</summary>
public class RewritingTests
{
    private const int Seed = 12;

    private static readonly Dictionary<string, Written> Models = new()
    {
        ["logistic births"] = new("S = (S + I)*(1 - (S + I)/100) - 0.2*S - 0.0002*S*I; I = 0.0002*S*I - 0.5*I", "500 1"),
        ["predator and sick prey"] = new(
            "S = (S + I)*(1 - (S + I)/50) - 0.05*S*I - 0.05*S*P/(1 + 0.1*S); I = 0.05*S*I - 0.5*I - 0.1*I*P; "
            + "P = 0.02*S*P/(1 + 0.1*S) + 0.04*I*P - 0.2*P", "30 2 2"),
        ["overharvest"] = new("x = x*(1 - x/10) - x*y/(1 + 0.5*x) - 2.7; y = 0.5*x*y/(1 + 0.5*x) - 0.6*y", "4 1"),
        ["predator and prey"] = new("x = x*(1 - x/6) - x*y/(1 + x); y = y*(x/(1 + x) - 0.5)", "1 1"),
        ["oscillator"] = new("x = y; y = 2*(1 - x^2)*y - x", "1 1"),
        ["commons"] = new(
            "x = x*(1 - x)*((1 - n/100)*(x + 0.2*(1 - x)) - n/100*(2*x + 1 - x)); n = 0.5*n*(1 - n/100)*(3*x - 1)", "0.6 30"),
        ["implicit scissors"] = new(
            "x = x*(1 - x - 2.6*y + 0.6*(x*y + (x + y)*(1 - x - y))); y = y*(x - 1.6*(1 - x - y) + 0.6*(x*y + (x + y)*(1 - x - y)))",
            "0.5 0.3"),
        ["hosts in total"] = new("N = (N - I)*(1 - (N - I)/14) - 0.2*I; I = (N - I)*I/(1 + N - I) - 0.2*I", "1.1 0.1"),
        ["doses while any are left"] = new(
            "S = 0.01*(1 - S) - 3*S*I - if(S > 0, 0.2, 0); I = 3*S*I - 1.01*I; R = I + if(S > 0, 0.2, 0) - 0.01*R", "0.99 0.01 0"),
        ["seasons"] = new("S = 0.5*(1 - S) - 30*(1 + 0.2*sin(2*pi*t))*S*I; I = 30*(1 + 0.2*sin(2*pi*t))*S*I - 10.5*I", "0.4 0.01"),
        ["campaign"] = new("S = 0.1*(1 - S) - 3*S*I - if(mod(t, 20) < 0.01, 30*S, 0); I = 3*S*I - 1.1*I", "0.9 0.01"),
        ["lockdown"] = new(
            "S = 0.1*R - if(t > 8, 0.6, 3)*S*I; I = if(t > 8, 0.6, 3)*S*I - I; R = I - 0.1*R", "0.99 0.01 0", IsClosed: true),
        ["waning immunity"] = new("S = 0.1*R - 3*S*I; E = 3*S*I - 2*E; I = 2*E - I; R = I - 0.1*R", "0.99 0 0.01 0", IsClosed: true),
        ["cycling epidemic"] = new("S = 0.124*R - 83*S*I^2; I = 83*S*I^2 - I; R = I - 0.124*R", "0.25 0.07 0.68", IsClosed: true),
        ["one outbreak"] = new("S = -3*S*I; I = 3*S*I - I; R = I", "0.99 0.01 0", IsClosed: true),
    };

    public static TheoryData<string> All => [.. Models.Keys];

    public static TheoryData<string> Timed =>
        [.. Models.Keys.Where(name => Lexer.Split(Models[name].Equations).Any(token => token.Text == "t"))];

    public static TheoryData<string> Closed => [.. Models.Keys.Where(name => Models[name].IsClosed)];

    [Theory]
    [MemberData(nameof(All))]
    public void A_counter_changes_nothing(string name)
    {
        var (model, random) = Draw(name);
        string[] states = random.GetItems(model.States, 2);
        var counted = model with { Equations = $"{model.Equations}; C = 0.3*{states[0]}^2 + 2*{states[1]}^2", Start = $"{model.Start} 0" };
        AssertSame(model, counted.Verdict());
    }

    [Theory]
    [MemberData(nameof(Timed))]
    public void Time_may_be_carried_as_a_state(string name)
    {
        var (model, random) = Draw(name);
        string pace = Number(random), start = Number(random);
        var clocked = model.With(token => token == "t" ? $"((tau - {start})/{pace})" : token);
        AssertSame(model, (clocked with { Equations = $"{clocked.Equations}; tau = {pace}", Start = $"{model.Start} {start}" }).Verdict());
    }

    [Theory]
    [MemberData(nameof(Closed))]
    public void Any_compartment_may_be_the_total_minus_the_others(string name)
    {
        var model = Models[name];
        Assert.All(model.States.Index(), left =>
        {
            string[] Others(string[] all) => [.. all.Where((_, i) => i != left.Index)];
            var shorter =
                new Written(string.Join(';', Others(model.Equations.Split(';'))), string.Join(' ', Others(model.Start.Split(' '))));
            var verdict = shorter.With(token => token == left.Item ? $"(1 - {string.Join(" - ", Others(model.States))})" : token).Verdict();
            AssertSame(model, verdict, Others(model.States));
        });
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_constant_may_be_swept_through_wild_values(string name)
    {
        var (model, random) = Draw(name);
        string constant = random.GetItems(
            [.. Lexer.Split(model.Equations).Select(token => token.Text).Where(text => char.IsDigit(text.FirstOrDefault()))], 1)[0];
        double value = double.Parse(constant, System.Globalization.CultureInfo.InvariantCulture);
        var swept = model.With(token => token == constant ? "k" : token).Model("[parameters]\nk = 1")
            .With(Axis.Values("k", -value, 0, value, 1000 * value));
        AssertSame(model, Solve.Origins(swept, [new([value], swept.InitialAt([value]))], Solve.Device("cpu"))[0]);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_rate_may_be_factored_or_multiplied_out(string name)
    {
        var model = Models[name];
        var algebra = new Expansion();
        var rates = model.Model().Equations.Rates.Select(rate => Text(algebra.ToExpr(algebra.Of(rate))));
        AssertSame(
            model, (model with { Equations = string.Join(';', model.States.Zip(rates, (state, rate) => $"{state} = {rate}")) }).Verdict());
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Each_state_may_have_its_own_unit(string name)
    {
        var (model, random) = Draw(name);
        var units = model.States.ToDictionary(state => state, _ => Math.Pow(10, (12 * random.NextDouble()) - 6));
        var inUnits = model.With(token => units.TryGetValue(token, out double unit) ? $"({token}/{Numbers.Exact(unit)})" : token);
        var rescaled = new Written(
            string.Join(';', inUnits.Rates.Zip(model.States, (rate, state) => $"{state} = {Numbers.Exact(units[state])}*({rate})")),
            string.Join(' ', model.Model().InitialAt([]).Zip(model.States, (start, state) => Numbers.Exact(start * units[state]))));
        AssertSame(model, rescaled.Verdict(), unit: state => units[state]);
    }

    private static (Written, Random) Draw(string name) => (Models[name], new Random(Seed + name.Sum(letter => letter)));

    private static string Number(Random random) => Numbers.Rounded(Math.Pow(10, (2 * random.NextDouble()) - 1), 3);

    private static void AssertSame(Written model, Verdict found, string[]? states = null, Func<string, double>? unit = null)
    {
        var original = model.Verdict("reference");
        states ??= model.States;
        Assert.NotEqual(Regime.Undecided, original.Regime);
        string[] survivors = [.. original.Survivors.Split('+').Intersect(states)];
        bool isLeftAlone = survivors.Length == 0 && original.Survivors.Length > 0;
        Assert.Equal((isLeftAlone ? Regime.Extinction : original.Regime, string.Join('+', survivors)), (found.Regime, found.Survivors));
        if (original.Period is { } period)
            Near.Relative(period, found.Period, 1e-4, "period");
        foreach (var (i, state) in original.Regime == Regime.Heteroclinic ? [] : states.Index())
            Near.Relative(original.Max[Array.IndexOf(model.States, state)], found.Max[i] / (unit?.Invoke(state) ?? 1), 1e-3, state);
    }

    private static string Text(Expr e) => e.Op switch
    {
        Op.Constant => $"({Numbers.Exact(e.Value)})",
        Op.Variable => e.Name,
        Op.Negate => $"(-{Text(e.A)})",
        Op.Add or Op.Subtract or Op.Multiply or Op.Divide => $"({Text(e.A)} {"+-*/"[e.Op - Op.Add]} {Text(e.B)})",
        Op.Less => $"({Text(e.A)} < {Text(e.B)})",
        _ => $"{(e.Op == Op.Select ? "if" : $"{e.Op}".ToLowerInvariant())}({string.Join(", ", e.Operands.Select(Text))})",
    };

    private sealed record Written(string Equations, string Start, bool IsClosed = false)
    {
        public string[] States => [.. Equations.Split(';').Select(equation => equation.Split('=')[0].Trim())];

        public IEnumerable<string> Rates => Equations.Split(';').Select(equation => equation.Split('=', 2)[1]);

        public Model Model(string rest = "") => EcoEpiGpu.Model.Parse(Shorthand.Toml(Equations, Start, rest));

        public Verdict Verdict(string device = "cpu") => Solve.One(Shorthand.Toml(Equations, Start), device);

        /// <summary>With each name and number of the rates replaced.</summary>
        public Written With(Func<string, string> replace) => this with
        {
            Equations = string.Join(';', States.Zip(
                Rates, (state, rate) => $"{state} = {string.Join(' ', Lexer.Split(rate).Select(token => replace(token.Text)))}")),
        };
    }
}
