using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Analysis.Proofs;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Proofs;

public sealed class ProveTests : IDisposable
{
    private const string Seir = "S = 0.1 - b*S*I - 0.1*S; E = b*S*I - 0.6*E; I = 0.5*E - 0.45*I";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("x = x*(1 - x/2.5) - x*y/(1 + x); y = x*y/(1 + x) - 0.5*y", "1 1", null)]
    [InlineData(Seir, "1 1 1", null)]
    [InlineData("S = 0.1 - 0.5*S*I - 0.1*S; E = 0.5*S*I - 0.6*E; I = 0.5*E - 0.45*I", "1 1 1", "S")]
    [InlineData("S = S*(1 - (S + I)/5) - S*I - 0.1*S*Y; I = S*I - 0.3*I - 2*I*Y/(1 + 0.3*I); "
        + "Y = 0.08*S*Y + 1.6*I*Y/(1 + 0.3*I) - Y - 0.05*Y^2", "1 1 1", null)]
    [InlineData("x = x*log(4/x) - x*y; y = y*(0.5*x - 0.6)", "1 1", null)]
    [InlineData("x = x*(1 - x/1.5) - (1 - exp(-x))*y; y = y*(0.5 - exp(-x))", "1 1", null)]
    [InlineData("S = 0.1 - S*I^0.7 - 0.1*S; I = S*I^0.7 - 0.3*I", "1 1", null)]
    [InlineData("x = x*(1 - x) - x*y/(0.5 + x); y = 0.8*y*(1 - y/x)", "1 1", null)]
    [InlineData("S = 0.1*R - S*I; I = S*I - 0.3*I; R = 0.3*I - 0.1*R", "0.9 0.1 0", null)]
    [InlineData("p = p*(1 - p)*(1 - 3*p)", "0.5", null)]
    [InlineData("x = x*(-1 - x)", "1", "none")]
    public void The_printed_function_falls_along_trajectories(string equations, string start, string? of)
    {
        string toml = Shorthand.Toml(equations, start, "[parameters]\nb = 2");
        var proof = Prove(toml, of is null ? [] : ["--of", of]);

        Assert.True((bool)proof["proved"]!, (string?)proof["reason"]);
        string definitions = string.Concat(proof["definitions"]!.AsObject().Select(one => $"{one.Key} = \"{one.Value}\"\n"));
        var model = Model.Parse($"{toml}\n[definitions]\n{definitions}[outputs]\nwhole = \"{proof["lyapunov"]}\"\nparts = \"V\"");
        var (rates, function) =
            (new Tape(model.Equations.States, model.Equations.Rates), new Tape(model.Equations.States, model.Equations.Outputs));
        double[] rest = [.. proof["equilibrium"]!.AsObject().Select(x => (double)x.Value!)];
        Assert.All(rates.Evaluate(rest), rate => Assert.Equal(0, rate, 1e-12));

        var random = new Random(1);
        for (int run = 0; run < 12; run++)
        {
            double[] x = Inside(proof, [.. rest.Select(_ => Math.Exp(8 * random.NextDouble() - 6))]);
            double before = double.PositiveInfinity;
            foreach (double[] point in Trajectory(rates, x).Take(400))
            {
                double[] v = function.Evaluate(point);
                Assert.Equal(v[0], v[1], 1e-9 * (1 + Math.Abs(v[0])));
                Assert.InRange(v[0], -1e-9, before < 1e-6 ? 1e-6 : Math.BitDecrement(before));
                before = v[0];
            }
        }
    }

    [Fact]
    public void A_total_gets_the_coordinates_in_which_the_function_is_simplest()
    {
        var proof = Prove(Shorthand.Toml("S = 0.1*R - S*I; I = S*I - 0.3*I; R = 0.3*I - 0.1*R", "0.9 0.1 0"));

        Assert.DoesNotContain("^5", (string)proof["lyapunov"]!);
        Assert.Contains("S + I + R = 1", proof["domain"]!.AsArray().Select(condition => (string)condition!));
    }

    [Theory]
    [InlineData("x = x*(1 - delay(x, 0.5))", "", "no delays")]
    [InlineData("x = x*(1 + sin(t)/2 - x)", "", "forced")]
    [InlineData("x = x*(1 - x) - if(x > 2, x, 0)", "", "smooth equations")]
    [InlineData("x = x*(1 - min(x, 3))", "", "min(x, 3)")]
    [InlineData("a = 1 - a*f; b = a - b; c = b - c; d = c - d; e = d - e; f = e - f", "", "5 free states")]
    [InlineData("x = x*(1 - x); y = y*(x - 2)", "", "no such equilibrium")]
    [InlineData("x = x*(1 - x/9) - x*y/(1 + x); y = x*y/(1 + x) - 0.5*y", "", "not linearly stable")]
    [InlineData("x = x*(1 - x)*(x - 0.1)", "extinction", "not globally stable")]
    public void What_is_not_proved_is_told_why(string equations, string refutedBy, string reason)
    {
        var proof = Prove(Shorthand.Toml(equations, "1 1 1 1 1 1"));

        Assert.False((bool)proof["proved"]!);
        Assert.Contains(reason, (string)proof["reason"]!);
        Assert.Equal(refutedBy, (string?)proof["refuted_by"] ?? "");
    }

    [Fact]
    public void An_unknown_species_is_refused() =>
        MapFiles.AssertRefused(Ecoepi.Run("prove", "predator-disease-holling1", "--of", "x+w"), "w");

    // The search runs with no refuter before it. Allee effects, competition and humped responses make second attractors common.
    [Fact]
    public void No_random_model_with_a_second_attractor_is_proved()
    {
        string[] families =
        [
            "x = x*((1 - x)*(x + a - 0.5) - b*y); y = y*(x - c/2 - d*y)",
            "x = x*(1 - x - 2*a*y); y = c*y*(1 - y - 2*b*x + d*x*y)",
            "x = x*(1 - x/(9*a) - y/(b + x^2)); y = y*(x/(b + x^2) - c/2 - d*y/9)",
            "x = x*(1 - x/(20*a) - y*x/(b + x^2)); y = c*y*(4*d - y)",
            "x = 0.1 - 0.1*x - a*x*y*(1 + 9*b*y); y = a*x*y*(1 + 9*b*y) - c*y/2 - d*y*exp(-9*y)",
        ];
        var (random, proved, bistable) = (new Random(2), 0, 0);
        for (int draw = 0; draw < 100; draw++)
        {
            string values = string.Concat(
                "abcd".Select(name => FormattableString.Invariant($"{name} = {0.05 + random.NextDouble():0.000}\n")));
            var model = Model.Parse(Shorthand.Toml(families[draw % families.Length], "1 1", $"[parameters]\n{values}"));
            var (balance, rates) = (new Balance(model), new Tape(model.Equations.States, model.Equations.Rates));
            var stable = Array.FindAll(
                new EquilibriumSearch(balance).At([], CancellationToken.None), one => one.Stability == Stability.Stable);
            bistable += stable.Length > 1 ? 1 : 0;
            foreach (var one in stable.Where(
                one => new Prover(new(balance)).Prove([], one.State, CancellationToken.None).Certificate is not null))
            {
                proved++;
                Assert.True(stable.Length == 1, values);
                foreach (double[] start in new double[][] { [0.01, 0.01], [0.01, 5], [5, 0.01], [5, 5] })
                    Assert.Contains(
                        Trajectory(rates, start).Take(200_000), x => double.Hypot(x[0] - one.State[0], x[1] - one.State[1]) < 0.01);
            }
        }
        Assert.True(proved >= 30 && bistable >= 10, $"{proved} proved, and {bistable} bistable");
    }

    // Heun's method, with steps in which no state changes by more than a few per cent.
    private static IEnumerable<double[]> Trajectory(Tape rates, double[] x)
    {
        while (true)
        {
            yield return x;
            double[] first = rates.Evaluate(x);
            double h = 0.05 / (1 + x.Max() + first.Zip(x, (rate, value) => Math.Abs(rate) / (value + 1e-300)).Max());
            double[] second = rates.Evaluate([.. x.Zip(first, (value, rate) => value + (h * rate))]);
            x = [.. x.Select((value, i) => value + (h * (first[i] + second[i]) / 2))];
        }
    }

    // The totals and ceilings of these models are all 1.
    private static double[] Inside(JsonNode proof, double[] x) => (string)proof["domain"]!.AsArray()[^1]! switch
    {
        var total when total.EndsWith(" = 1", StringComparison.Ordinal) => [.. x.Select(value => value / x.Sum())],
        var ceiling when ceiling.EndsWith(" < 1", StringComparison.Ordinal) => [.. x.Select(value => value / (1 + x.Sum()))],
        _ => x,
    };

    private JsonNode Prove(string toml, params string[] options) =>
        Ecoepi.Succeeds(["prove", scratch.Write("model.toml", toml), "--json", .. options]).Json;
}
