using EcoEpiGpu.Analysis.Verification;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Verification;

public class VerifierTests
{
    /// <summary>Its equilibrium is (1, 1), and Volterra's function with the weights 1 and 2 has V' = -(x - 1)² - (y - 1)².</summary>
    private const string Pair = "x = x*(2 - x - y); y = y*(x - y)/2";

    private static readonly LyapunovFunction Volterra = new([1, 1], [false, false], [1, 2], [1, 2], 0);

    [Fact]
    public void Volterras_function_is_accepted() => Assert.Empty(Doubts(Pair, Volterra));

    // With the weights 1 and b, -V' is a quadratic form that is definite just where (b/2 - 1)² < 2b, so for b < 11.66.
    [Theory]
    [InlineData(11, true)]
    [InlineData(12, false)]
    public void A_weight_is_accepted_up_to_its_limit(int weight, bool holds) =>
        Assert.Equal(holds, Doubts(Pair, Volterra with { Logarithmic = [1, weight], Linear = [1, weight] }).Length == 0);

    [Fact]
    public void A_function_of_the_wrong_form_is_refused()
    {
        LyapunovFunction[] tampered =
        [
            Volterra with { Centre = [1.001, 1] },
            Volterra with { Centre = [1] },
            Volterra with { Linear = [2, 2] },
            Volterra with { Logarithmic = [0, 2], Linear = [0, 2] },
            Volterra with { Logarithmic = [-1, -2], Linear = [-1, -2] },
            Volterra with { Bounded = Polynomial<Rational>.Variable(0) },
            Volterra with { Bounded = Polynomial<Rational>.Variable(2).Power(2) },
            Volterra with { Ratios = [(0, 1, -1)] },
            Volterra with { IsAbsent = [false, true] },
        ];

        Assert.All(tampered, function => Assert.Throws<UnprovableException>(() => Doubts(Pair, function)));
    }

    // V = a(u - 1 - log u) - p d³ has the slope (u - 1)/u times a - 6p u(u - 1)/(u + 1)⁴, which is least at u = (5 + √17)/4.
    [Fact]
    public void A_function_that_is_wrong_only_in_a_tiny_interval_is_doubted_there()
    {
        const int P = 1_000_000_000;
        double worst = (5 + Math.Sqrt(17)) / 4, least = 6.0 * P * worst * (worst - 1) / Math.Pow(worst + 1, 4);
        LyapunovFunction With(double a) => new([1], [false], [(int)a], [(int)a], -P * Polynomial<Rational>.Variable(0).Power(3));

        Assert.Empty(Doubts("x = x*(1 - x)", With(Math.Ceiling(least))));
        Assert.Equal(worst, Assert.Single(Doubts("x = x*(1 - x)", With(Math.Floor(least))))[0], 1e-3);
    }

    // The bump is 1e-5 wide. Pushing x up there makes V rise, and pushing it down does not.
    [Theory]
    [InlineData("9*x*(x - 1)^2/(1 + 1e10*((x - 3)^2 + (y - 0.7)^2))")]
    [InlineData("9*x*(x - 1)^2*exp(-1e10*(x - 3)^2)/(1 + 1e10*(y - 0.7)^2)")]
    public void So_is_one_that_is_wrong_only_in_a_tiny_box(string bump) =>
        Assert.NotEmpty(Doubts($"x = x*(2 - x - y) + {bump}; y = y*(x - y)/2", Volterra));

    [Fact]
    public void That_box_is_found_and_is_the_only_fault()
    {
        static double[][] With(string sign) =>
            Doubts($"x = x*(2 - x - y) {sign} 9*x*(x - 1)^2/(1 + 1e8*((x - 3)^2 + (y - 0.7)^2)); y = y*(x - y)/2", Volterra);

        double[] at = Assert.Single(With("+"));

        Assert.InRange(double.Hypot(at[0] - 3, at[1] - 0.7), 0, 1e-3);
        Assert.Empty(Doubts("x = x*(2 - x - y) - 9*x*(x - 1)^3/(1 + 1e8*((x - 3)^2 + (y - 0.7)^2)); y = y*(x - y)/2", Volterra));
    }

    [Theory]
    [InlineData("x = x*(1 - x)*(1 - x/1e9)")]
    [InlineData("x = x*(1 - x)*(x - 1e-9)")]
    [InlineData("x = x*(1 - x)*(x - 2)^2")]
    [InlineData("x = x*(1 - x)*((x - 1)^2 - 1e-6)")]
    [InlineData("x = x*(1 - x)*(1e9*exp(-x) - 1e-9)")]
    [InlineData("x = x*(1 - x)*(40 + log(x))")]
    [InlineData("x = x*(1 - x)*(1e6 - x^0.3)")]
    public void Another_rest_is_noticed_however_far_or_near_or_slight(string equation) =>
        Assert.NotEmpty(Doubts(equation, new([1], [false], [1], [1], 0)));

    [Fact]
    public void A_centre_is_not_taken_for_a_sink() =>
        Assert.NotEmpty(Doubts("x = x*(1 - y); y = y*(x - 1)/2", Volterra));

    [Theory]
    [InlineData("x = x*(1 - x)*(x - 5)/(x - 5)", "not positive")]
    [InlineData("x = x*(1 - x); y = -y - (x - 1)^2", "below zero")]
    [InlineData("x = x*(1 - x); y = -y + 0.01*x", "fed by")]
    public void Equations_that_leave_the_orthant_or_have_a_pole_are_refused(string equations, string cause)
    {
        var function = equations.Contains(';')
            ? new LyapunovFunction([1, 1], [false, true], [1, 0], [1, 1], 0) : new([1], [false], [1], [1], 0);

        Assert.Contains(cause, Assert.Throws<UnprovableException>(() => Doubts(equations, function)).Message);
    }

    [Fact]
    public void A_total_that_is_not_conserved_is_refused()
    {
        var file = Model.Parse(Shorthand.Toml("S = I - 2*S*I; I = 2*S*I - 1.000000000000001*I", "0.9 0.1")).File;
        Simplex total = new([Rational.Of(1), Rational.Of(1)], Rational.Of(1), Pivot: 0);

        Assert.Contains("only to rounding", Assert.Throws<UnprovableException>(() => new WrittenField(file, [], [total])).Message);
    }

    private static double[][] Doubts(string equations, LyapunovFunction function) =>
    [
        .. Verifier.Doubts(
            new WrittenField(Model.Parse(Shorthand.Toml(equations, "1 1")).File, [], []), function,
                new(20_000_000, CancellationToken.None)),
    ];
}
