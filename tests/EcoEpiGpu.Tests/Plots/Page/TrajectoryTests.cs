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
    public async Task A_rare_infection_is_on_a_logarithmic_scale_beside_its_R0_and_the_column_that_colours_the_map()
    {
        await using var page = await Open(scratch.Write("sir.toml", "infected = ['I']\n" + Shorthand.Toml(
            "S = 0.01 - 0.01*S - beta*S*I; I = beta*S*I - I", "0.5 0.004", "[parameters]\nbeta = 2\n[sweep]\nbeta = { values = [2, 3] }")));
        await page.Tab.SelectOptionAsync("[name=color]", "R₀");
        Assert.Equal("R₀, from 2 to 3", await page.Tab.GetAttributeAsync("#legend .bar", "aria-label"));
        await page.Tab.SelectOptionAsync("[name=color]", "steps");
        var attractor = Assert.Single(await page.Click(0.25, 0.5));

        Assert.True(await attractor.GetByLabel("log scale").IsCheckedAsync());
        Assert.Equal("2", await attractor.Locator("[data-column=R0]").InnerTextAsync());
        Assert.Equal(1, await attractor.Locator("[data-column=steps]").CountAsync());
    }

    [SkippableTheory]
    [InlineData("x = x*(2 - x)", "another attractor")]
    [InlineData("x = 1e-5*(2 + cos(1e3*t))*(1 - x)", "not yet reached")]
    public async Task A_run_that_misses_the_maps_attractor_says_whether_it_is_on_its_way(string equation, string caveat)
    {
        var rest = Solve.One(Shorthand.Toml("x = x*(1 - x)", "0.5"));
        MadeUpMap.Write(scratch["map.parquet"], Model.Parse(Shorthand.Toml(equation, "0.5")), _ => [rest]);
        Ecoepi.Succeeds("view", scratch["map.parquet"]);
        await using var page = await chromium.Open(scratch["map.html"]);

        Assert.Contains(caveat, await Assert.Single(await page.Click(0.5, 0.5)).Locator(".caveat").First.InnerTextAsync());
    }

    [SkippableTheory]
    [InlineData("predator-a")]
    [InlineData("predator-lost-a")]
    [InlineData("logistic-dies-a")]
    public async Task A_noisy_cell_shows_one_path_on_its_attractor(string name)
    {
        await using var page = await Open(Repository.Answer($"noise/{name}.toml"));
        var attractor = Assert.Single(await page.Click(0.5, 0.5));

        Assert.Empty(await attractor.Locator(".caveat").AllInnerTextsAsync());
        Assert.Contains("one random path", await attractor.InnerTextAsync());
    }

    [SkippableFact]
    public async Task Every_operation_means_the_same_in_the_page()
    {
        Expr a = Expr.Variable("a"), b = Expr.Variable("b");
        Expr Apply(Op op) => op switch
        {
            Op.Select => Expr.Make(op, a < b, a, b),
            Op.Random or Op.SecondRandom => Expr.Make(op, a, b, 7),
            Op.And or Op.Or => Expr.Make(op, a < b, a < 1),
            Op.Not => Expr.Make(op, Expr.Make(Op.Equal, a, b)),
            Op.TwoToThe => Expr.Make(op, Expr.Make(Op.Floor, b)),
            (>= Op.Add and <= Op.Divide) or Op.Min or Op.Max or (>= Op.Less and <= Op.Equal) or Op.Pow => Expr.Make(op, a, b),
            Op.Population or Op.Abs or Op.Negate or Op.RoughInverse => Expr.Make(op, -200 * b),
            _ => Expr.Make(op, a),
        };
        Op[] leaves = [Op.Constant, Op.Variable, Op.True, Op.False];
        Op[] lowered =
        [
            Op.MultiplyAdd, Op.MultiplySubtract, Op.MultiplyAddNegated, Op.IntoExponent,
            Op.BitsAdd, Op.BitsXor, Op.BitsRotate, Op.BitsFraction,
        ];
        Expr[] outputs = [.. Enum.GetValues<Op>().Except(leaves).Except(lowered).Select(Apply)];
        string script = JavaScript.Function([("y", [a, b])], outputs);

        await using var page = await Open(Repository.Answer("classics/stiff.toml"));
        foreach (double[] point in new double[][] { [0.3, 2.5], [4, 4], [7.5, -1.25], [2, 3] })
        {
            string[] actual = await page.Tab.EvaluateAsync<string[]>(
                $"y => {{ {JavaScript.Prelude} return ({script})(y).map(value => String(Number(value))); }}", point);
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
