using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.AsWritten;

public sealed class WitnessTests
{
    [Fact]
    public void A_rewriting_that_is_wrong_only_later_on_the_way_is_not_used()
    {
        var model = Model.Parse(Shorthand.Toml("x = x*(1 - x/100)", "1"));
        var wrong = Rewriting.Full with { Rearrange = rates => [rates[0] - Functions.Select(rates[0] < 0.5, 0.2, 0)] };
        var variants = new ModelVariants(model, Purpose.Verdicts) { Rewriting = wrong };
        using var solver = new CellSolver(variants, null, null);

        Near.Relative(100, solver.Solve([new Origin([], [1])], CancellationToken.None)[0].Mean[0], 1e-9, "x");
        Assert.Same(Rewriting.None, variants.First.Rewriting);
    }

    [Fact]
    public void No_model_that_comes_with_the_engine_loses_its_rewriting()
    {
        string[] files =
        [
            .. Directory.GetFiles(Repository.PathOf("configs"), "*.toml", SearchOption.AllDirectories),
            .. Directory.GetFiles(Repository.Answer(""), "*.toml", SearchOption.AllDirectories),
            .. Directory.GetFiles(Repository.PathOf("benchmarks/literature"), "*.toml"),
        ];
        Assert.True(files.Length > 100);
        static IEnumerable<ModelVariants> WithEdges(ModelVariants whole) =>
            whole.Model.Sample.Select(origin => whole.AtEdge(origin.Point)).Append(whole).OfType<ModelVariants>().Distinct();
        static bool IsRefuted(ModelVariants variants) =>
            variants.Model.Sample.Any(origin => variants[variants.Model.Structure.AssumptionsAt(origin)].Rewriting != Rewriting.Full);
        Assert.All(files, file => Assert.DoesNotContain(WithEdges(ModelVariants.ForMap(Model.Load(file))), IsRefuted));
    }

    [Theory]
    [InlineData("x = x*(1 - x); y = x - y", 1, 1, null)]
    [InlineData("x = x*(1 - x); y = x - y", 0.9, 0.9, Reasons.OnThreshold)]
    [InlineData("x = x*(1 - x); y = x - y", 1, 0, Reasons.FedThoughExtinct)]
    [InlineData("x = -x^2; y = 1 - y", 1e-8, 1, Reasons.OnThreshold)]
    [InlineData("species y; x = 1.5 - sin(x); y = 1 - y", 1.5e11, 1, Reasons.UnprovenRest)]
    public void A_point_of_rest_must_be_a_root_of_the_written_equations(string equations, double x, double y, string? reason)
    {
        var dynamics = ModelVariants.ForMap(Model.Parse(Shorthand.Toml(equations, "0.5 0.5"))).First;
        var row = VerdictColumns.Of(dynamics.Verdicts.AtRest([x, y], []) with { Rate = -1e-8, Evidence = new() })[0];
        new Plausibility(dynamics).Check(row, [], [0.5, 0.5]);
        Assert.Equal(reason, row.Label.Reason);
    }

    [Fact]
    public void A_mean_must_lie_in_its_range()
    {
        var dynamics = ModelVariants.ForMap(Model.Parse(Shorthand.Toml("species; x = y; y = -x", "1 0"))).First;
        var row = VerdictColumns.Of(dynamics.Verdicts.Moving(Regime.LimitCycle, [false, false], 2, [6, 0], [-1, -1], [1, 1]))[0];
        new Plausibility(dynamics).Check(row, [], [1, 0]);
        Assert.Equal(Reasons.MeanOutOfRange, row.Label.Reason);
    }

    [Theory]
    [InlineData("1 - exp(-x)", 1, 1)]
    [InlineData("1 - exp(-x^2)", 2, 1)]
    [InlineData("1 - cos(x)", 2, 0.5)]
    [InlineData("log(1 + 3*x)", 1, 3)]
    [InlineData("1 - (1 + x/0.7)^(-0.7)", 1, 1)]
    [InlineData("max(1 - exp(-2*x), 0)", 1, 2)]
    [InlineData("1 - exp(-x^1.5)", 1.5, 1)]
    [InlineData("exp(-x) - exp(-2*x)", 1, 1)]
    public void A_response_per_head_keeps_its_digits_at_any_density(string response, double order, double coefficient)
    {
        var model = Model.Parse(Shorthand.Toml($"x = {response}", "1"));
        var (x, written) = (model.Equations.States[0], model.Equations.Rates[0]);
        var tape = new Tape([x], [new PerCapita(model.Structure.Domain, x).Split(written).Growth, written / x]);
        foreach (double scarce in (double[])[1e-100, 1e-30])
            Near.Relative(coefficient * Math.Pow(scarce, order - 1), tape.Evaluate([scarce])[0], 1e-12, "scarce");
        foreach (double common in (double[])[0.005, 0.02, 1, 50, 600])
            Near.Relative(tape.Evaluate([common])[1], tape.Evaluate([common])[0], 1e-10, "common");
    }
}
