using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Structure.Fields;

public class VectorFieldTests
{
    private const string EveryFunction =
        "x = x*tanh(y) - y*(1 - exp(-x)) + log(1 + x)*abs(w) - min(x, 0.7); y = x*y^1.5/(1 + y^x) - sin(y)*cos(w) + x*x; "
        + "w = tan(w/9) - sqrt(x)*log10(y) + max(x, y) + if(w > y, x, w^-2)";

    public static TheoryData<string> Models => [.. Model.BuiltInNames, EveryFunction];

    [Theory]
    [MemberData(nameof(Models))]
    public void Jacobians_match_finite_differences_in_states_and_in_coordinates(string name)
    {
        var dynamics = Load(name);
        var random = new Random(1);
        int n = dynamics.Size;
        foreach (var system in new[] { dynamics.Field.Natural, dynamics.Field.Charted })
        {
            var rates = dynamics.TapeOf(system, system.Rates);
            var jacobian = dynamics.TapeOf(system, [.. system.Jacobian.SelectMany(row => row)]);
            for (int trial = 0; trial < 20; trial++)
            {
                double[] at = [.. Enumerable.Range(0, n + 1).Select(_ => 0.2 + (2 * random.NextDouble()))], exact = jacobian.Evaluate(at);
                for (int j = 0; j < n; j++)
                {
                    const double H = 1e-6;
                    double[] Shifted(double by) => rates.Evaluate([.. at.Select((value, k) => k == j ? value + by : value)]);
                    double[] above = Shifted(H), below = Shifted(-H);
                    for (int i = 0; i < n; i++)
                        Assert.Equal((above[i] - below[i]) / (2 * H), exact[(i * n) + j], 1e-6 * (1 + Math.Abs(exact[(i * n) + j])));
                }
            }
        }
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void The_rate_of_a_logarithm_is_the_rate_per_head(string name)
    {
        var dynamics = Load(name);
        var random = new Random(2);
        for (int trial = 0; trial < 50; trial++)
        {
            double[] x = [.. Enumerable.Range(0, dynamics.Size).Select(_ => Math.Exp(2 - (12 * random.NextDouble())))];

            double[] natural = dynamics.NaturalRates(x, []), charted = dynamics.ChartedRates(dynamics.Launch([], x).Y, []);

            for (int i = 0; i < x.Length; i++)
                Near.Relative(natural[i] / (dynamics.IsLogarithmic(i) ? x[i] : 1), charted[i], 1e-8);
        }
    }

    [Theory]
    [InlineData("x = x*(1 - x - y); y = y*(x - 1)", "LL")]
    [InlineData("S = 1 - S - S*I; E = S*I - E; I = E - I", "ALL")]
    [InlineData("x = x - y*(1 - exp(-x)); y = y*tanh(x) - min(y, 1)", "LL")]
    [InlineData("x = -sqrt(x); y = x - y", "AA")]
    [InlineData("x = y - x; y = x*(28 - z) - y; z = x*y - z", "FFF")]
    [InlineData("x = x*(1 - x) - 0.1; y = y*(x - 1)", "AL")]
    [InlineData("species x; x = x*(1 - x) - 0.1; y = y*(x - 1)", "AF")]
    public void Species_and_their_coordinates_are_found_from_the_equations(string equations, string kinds) =>
        Assert.Equal(kinds, string.Concat(Load(equations).Field.Kinds.Select(kind => $"{kind}"[0])));

    [Theory]
    [InlineData("S = R - S*I; I = S*I - I; R = I - R", true)]
    [InlineData("a = 2*b - 2*a^2; b = a^2 - b; c = -c", true)]
    [InlineData("S = R - S*I; I = S*I - 1.001*I; R = I - R", false)]
    [InlineData("x = x*(1 - y); y = y*(x - 1); k = 0", false)]
    public void A_conserved_total_is_noticed(string equations, bool conserved) =>
        Assert.Equal(conserved, Load(equations).Ode.Totals.Mixes);

    [Fact]
    public void Predation_per_head_survives_a_prey_too_scarce_for_one_minus_exp()
    {
        var dynamics = Load("x = -y*(1 - exp(-3*x)); y = -y");

        Assert.Equal(StateKind.Logarithmic, dynamics.Field.Kinds[0]);
        Assert.All([-20, -40, -300, -5000], depth => Near.Relative(-3, dynamics.ChartedRates([depth, 0], [])[0], 1e-8));
    }

    private static ModelDynamics Load(string name) =>
        (name.Contains('=') ? Model.Parse(Shorthand.Toml(name, "0.5 0.5 0.5")) : Model.Load(name)).Presumptions.Common;
}
