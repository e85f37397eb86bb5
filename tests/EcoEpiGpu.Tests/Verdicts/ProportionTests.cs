using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Rewriting proportions for safety must leave no trace in the numbers.</summary>
public class ProportionTests
{
    private static readonly Dictionary<string, (string Equations, string Start, double[] Root, double Rate)> Known = new()
    {
        ["a frequency that fixes"] = ("x = x*(1 - x)*(y - 0.5); y = 1 - y", "0.1 0.2", [1, 1], -0.5),
        ["a frequency that settles"] = ("x = x*(1 - x)*(y - 4*x); y = 1 - y", "0.9 0.2", [0.25, 1], -0.75),
        ["a simplex that repels"] = ("s = 0.05 - 0.05*s - 0.4*s*i; i = 0.6*s*i - 0.25*i + 0.2*i^2", "0.99 0.01", [0.125, 0.875], -0.35),
        ["a corner of one"] = ("x = x*(x^2 + 3*x*y + 2*y^2 - x - 3*y); y = y*(x^2 + 3*x*y + 2*y^2 - 2*y)", "0.3 0.7", [0, 1], -1),
    };

    public static TheoryData<string, string> OnDevices => Cases.Pairs(Known.Keys, ["cpu", "reference"]);

    [Theory]
    [MemberData(nameof(OnDevices))]
    public void The_root_and_its_rate_are_the_models_own(string name, string device)
    {
        var known = Known[name];

        var verdict = Solve.One(Shorthand.Toml(known.Equations, known.Start), device);

        Assert.Equal(known.Root, verdict.Mean.Select(value => Math.Round(value, 10)));
        Near.Relative(known.Rate, verdict.Rate, 1e-8, "rate");
    }
}
