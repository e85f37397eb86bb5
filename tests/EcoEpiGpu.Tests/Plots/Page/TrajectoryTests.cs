using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Plots.Page;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Plots.Page;

[Collection(nameof(Chromium))]
public sealed class TrajectoryTests(Chromium chromium) : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public async Task Each_attractor_of_a_cell_gets_a_start_that_reaches_it()
    {
        string file = scratch.Write("my model.toml", """
            model = "pollution"
            parameters = { lambda = "4/5" }
            starts = { S = { values = [100, 2, 3] } }
            """);
        await using var page = await Open(file);
        var attractors = await page.Click(0.5, 0.5);
        Assert.Equal(2, attractors.Count);
        Assert.Equal(0, await page.Tab.Locator(".caveat").CountAsync());
        foreach (var (attractor, (regime, start)) in attractors.Zip([("equilibrium", "S=2 "), ("limit cycle", "S=100 ")]))
        {
            Assert.StartsWith(regime, await attractor.Locator("h3").InnerTextAsync());
            Assert.Contains(start, await attractor.Locator(".simulate").InnerTextAsync());
            await page.AgreesWithSimulate(attractor, scratch);
        }
    }

    [SkippableTheory]
    [Trait("Tier", "Slow")]
    [InlineData("stiff")]
    [InlineData("seasonal-biennial")]
    [InlineData("finite-time-extinction")]
    [InlineData("closed-sir")]
    public async Task A_hard_model_reaches_its_attractor_as_simulate_does(string name)
    {
        await using var page = await Open(Repository.Answer($"classics/{name}.toml"));
        var attractor = Assert.Single(await page.Click(0.5, 0.5));
        Assert.Empty(await attractor.Locator(".caveat").AllInnerTextsAsync());
        await page.AgreesWithSimulate(attractor, scratch);
    }

    [SkippableFact]
    public async Task Every_operation_means_the_same_in_the_page()
    {
        Expr a = Expr.Variable("a"), b = Expr.Variable("b");
        Expr Apply(Op op) => op switch
        {
            Op.Select => Expr.Make(op, a < b, a, b),
            Op.And or Op.Or => Expr.Make(op, a < b, a < 1),
            Op.Not => Expr.Make(op, Expr.Make(Op.Equal, a, b)),
            Op.TwoToThe => Expr.Make(op, Expr.Make(Op.Floor, b)),
            (>= Op.Add and <= Op.Divide) or Op.Min or Op.Max or (>= Op.Less and <= Op.Equal) or Op.Pow => Expr.Make(op, a, b),
            Op.Population or Op.Abs or Op.Negate or Op.RoughInverse => Expr.Make(op, -200 * b),
            _ => Expr.Make(op, a),
        };
        Op[] leaves = [Op.Constant, Op.Variable, Op.True, Op.False];
        Op[] lowered = [Op.MultiplyAdd, Op.MultiplySubtract, Op.MultiplyAddNegated, Op.IntoExponent];
        Expr[] outputs = [.. Enum.GetValues<Op>().Except(leaves).Except(lowered).Select(Apply)];
        string script = JavaScript.Function([("y", [a, b])], outputs);

        await using var page = await Open(Repository.Answer("classics/stiff.toml"));
        foreach (double[] point in new double[][] { [0.3, 2.5], [4, 4], [7.5, -1.25], [2, 3] })
        {
            string[] actual = await page.Tab.EvaluateAsync<string[]>($"y => ({script})(y).map(value => String(Number(value)))", point);
            foreach (var (k, expected) in new Tape([a, b], outputs).Evaluate(point).Index())
                Near.Relative(expected, OpenPage.Number(actual[k]), 1e-14, $"{outputs[k].Op}");
        }
    }

    private Task<OpenPage> Open(string file)
    {
        Ecoepi.Succeeds("sweep", file, "-o", scratch["map.parquet"], "--no-plot", "--device", "cpu");
        Ecoepi.Succeeds("view", scratch["map.parquet"]);
        return chromium.Open(scratch["map.html"]);
    }
}
