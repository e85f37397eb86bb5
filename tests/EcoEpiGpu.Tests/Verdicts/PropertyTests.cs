using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

public class PropertyTests
{
    private const int Seed = 20;

    public static TheoryData<string> Subjects =>
    [
        "slow-spiral-1", "small-cycle-3", "deep-trough-1", "slow-decay-1", "reinvasion-1", "collapse-2", "stiff-1", "complex-1",
            "bcrv-fig5-left",
        "closed-sir", "may-leonard", "seasonal-biennial", "torus", "blow-up", "finite-time-extinction", "lotka-volterra", "hastings-powell",
    ];

    [Theory]
    [MemberData(nameof(Subjects))]
    public void New_units_and_a_new_order_of_the_equations_change_no_verdict(string name)
    {
        var model = KnownCase.All.FirstOrDefault(known => known.Id == name)?.Alone()
            ?? Model.Load(Repository.Answer($"classics/{name}.toml"));
        var random = new Random(Seed + name.Sum(letter => letter));
        int n = model.States.Count;

        // The units are axes, so that one kernel serves every choice of them.
        int[] order = [.. Enumerable.Range(0, n)];
        random.Shuffle(order);
        var rescaled = Rescaled(model, order);
        double[][] units = [.. Enumerable.Range(0, 6)
            .Select(k => Enumerable.Range(0, n + 1).Select(_ => k == 0 ? 1 : random.GetItems([1e-6, 1, 1e6], 1)[0]).ToArray())];
        var verdicts = Solve.Origins(
            rescaled, [.. units.Select(point => new Origin(point, rescaled.InitialAt(point)))], Solve.Device("cpu"));

        var original = Assert.Single(Classifier.Classify(model));
        Assert.NotEqual(Regime.Undecided, original.Regime);
        Assert.All(units.Zip(verdicts), pair =>
        {
            var (unit, verdict) = pair;
            Assert.Equal(original.Regime, verdict.Regime);
            Assert.Equal(original.Survivors.Split('+').Order(), verdict.Survivors.Split('+').Order());
            if (original.Period is { } period)
                Near.Relative(period, verdict.Period * unit[n], 1e-4, "period");
            foreach (int i in original.Regime is Regime.Equilibrium or Regime.LimitCycle ? order : [])
                Near.Relative(original.Max[i], verdict.Max[Array.IndexOf(order, i)] / unit[i], 1e-3, model.States[i]);
        });
    }

    [Theory]
    [InlineData("cpu", 600)]
    [InlineData("reference", 60)]
    public void Two_competitors_end_as_their_coefficients_say(string device, int cells)
    {
        var model = Swept("x = x*(1 - x - a*y); y = r*y*(1 - y - b*x)", "a", "b", "r");
        var random = new Random(Seed);
        Origin[] origins = [.. Enumerable.Range(0, cells)
            .Select(_ => new Origin([Around(1, random), Around(1, random), Wide(random)], [Wide(random), Wide(random)]))];

        Assert.All(origins.Zip(Solve.Origins(model, origins, Solve.Device(device))), pair =>
        {
            var (a, b, verdict) = (pair.First.Point[0], pair.First.Point[1], pair.Second);
            string[] possible = a < 1 && b < 1 ? ["x+y"] : a < 1 ? ["x"] : b < 1 ? ["y"] : ["x", "y"];
            Assert.Equal(Regime.Equilibrium, verdict.Regime);
            Assert.Contains(verdict.Survivors, possible);
            Near.Relative(verdict.Survivors switch { "x" => 1, "y" => 0, _ => (1 - a) / (1 - (a * b)) }, verdict.Mean[0], 1e-6);
        });
    }

    [Theory]
    [InlineData("cpu", 600)]
    [InlineData("reference", 40)]
    public void Enrichment_brings_the_predator_and_then_the_cycle_where_the_formulas_say(string device, int cells)
    {
        var model = Swept("x = r*x*(1 - x/K) - x*y/(1 + x); y = y*(x/(1 + x) - d)", "K", "d", "r");
        var random = new Random(Seed);
        static double PreyNeeded(double d) => d / (1 - d);
        Origin Draw(int k)
        {
            double d = 0.1 + (0.7 * random.NextDouble()), threshold = k % 2 == 0 ? PreyNeeded(d) : 1 + (2 * PreyNeeded(d));
            return new Origin([Around(threshold, random), d, Wide(random)], [Wide(random), Wide(random)]);
        }
        Origin[] origins = [.. Enumerable.Range(0, cells).Select(Draw)];

        Assert.All(origins.Zip(Solve.Origins(model, origins, Solve.Device(device))), pair =>
        {
            double capacity = pair.First.Point[0], needed = PreyNeeded(pair.First.Point[1]);
            var expected = capacity < needed
                ? (Regime.Equilibrium, "x")
                : capacity < 1 + (2 * needed) ? (Regime.Equilibrium, "x+y") : (Regime.LimitCycle, "x+y");
            Assert.Equal((string.Join(' ', pair.First.Point), expected),
                (string.Join(' ', pair.First.Point), (pair.Second.Regime, pair.Second.Survivors)));
        });
    }

    [Theory]
    [InlineData("cpu", 200)]
    [InlineData("reference", 20)]
    public void Cyclic_competitors_are_heteroclinic_exactly_when_their_coefficients_sum_to_more_than_two(string device, int cells)
    {
        var model = Swept("x = x*(1 - x - a*y - b*z); y = y*(1 - y - a*z - b*x); z = z*(1 - z - a*x - b*y)", "a", "b");
        var random = new Random(Seed);
        Origin Draw()
        {
            double weak = 0.01 + (0.98 * random.NextDouble()),
                slowing = Math.Pow(1.003 + (30 * Math.Pow(random.NextDouble(), 4)), random.Next(2) == 0 ? 1 : -1);
            return new Origin([1 - weak, 1 + (weak * slowing)], [Wide(random), Wide(random), Wide(random)]);
        }
        Origin[] origins = [.. Enumerable.Range(0, cells).Select(_ => Draw())];

        Assert.All(origins.Zip(Solve.Origins(model, origins, Solve.Device(device))), pair =>
        {
            var expected = pair.First.Point.Sum() > 2 ? Regime.Heteroclinic : Regime.Equilibrium;
            Assert.Equal((string.Join(' ', pair.First.Point), expected, "x+y+z"),
                (string.Join(' ', pair.First.Point), pair.Second.Regime, pair.Second.Survivors));
        });
    }

    // On either side, by a factor between 1.0001 and 4. More than a quarter of them are within 0.1%.
    private static double Around(double boundary, Random random) =>
        boundary * Math.Pow(1 + Math.Pow(10, -4 + (4.5 * Math.Pow(random.NextDouble(), 1.3))), random.Next(2) == 0 ? 1 : -1);

    private static double Wide(Random random) => Math.Pow(10, (2 * random.NextDouble()) - 1);

    private static Model Swept(string equations, params string[] parameters) => parameters.Aggregate(
        Model.Parse(Shorthand.Toml(equations, "1 1 1", $"[parameters]\n{string.Concat(parameters.Select(name => $"{name} = 1\n"))}")),
        (model, name) => model.With(Axis.Linear(name, 0.1, 10, 2)));

    // State i becomes unit_i times itself, and time runs unit_n times as fast.
    private static Model Rescaled(Model model, int[] order)
    {
        var file = model.File;
        int n = order.Length;
        Entry<Formula> Entry(string name, string text) => new(name, new Formula(text, file.Whole), file.Whole);
        string InOldUnits(string text) => string.Concat(Lexer.Split(text).Select(token =>
            model.States.ToList().IndexOf(token.Text) is >= 0 and var i
                ? $"({token.Text}/unit{i})"
                : token.Text == "t" ? $"(t*unit{n})" : $" {token.Text}"));
        var units = Enumerable.Range(0, n + 1).Select(i => $"unit{i}");
        return new Model(file with
        {
            Parameters = file.Parameters.With([.. units.Select(name => Entry(name, "1"))]),
            Sweep = new(units.Select(name => new Entry<Axis>(name, Axis.Values(name, 1e-6, 1, 1e6), file.Whole))),
            Definitions = new(file.Definitions.Select(definition => Entry(definition.Name, InOldUnits(definition.Value.Text)))),
            Equations = new(order.Select(i => Entry(model.States[i], $"unit{n}*unit{i}*({InOldUnits(file.Equations[i].Value.Text)})"))),
            Initial = new(order.Select(i => Entry(model.States[i], $"unit{i}*{Numbers.Exact(model.InitialAt([])[i])}"))),
        });
    }
}
