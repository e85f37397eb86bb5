using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Verdicts;

public class ExplanationTests
{
    [Theory]
    [InlineData("pollution", "r=1", "eigenvalues are -0.1026, -0.1224 ± 0.221i, -0.2, -0.3734")]
    [InlineData("pollution", "lambda=1.22", "Y dies out: its invasion rate is -0.000282")]
    [InlineData("pollution", "r=1.25", "least period 92.36876")]
    [InlineData("pollution", "r=1.25", "Floquet multipliers are 0.06194")]
    [InlineData("herd", "P=900", "S is at zero")]
    public void Classify_names_the_evidence(string model, string setting, string evidence) =>
        Assert.Contains(evidence, Ecoepi.Succeeds("classify", model, "--set", setting).Out);

    [Theory]
    [InlineData("lorenz", "largest Lyapunov exponent is 0.9")]
    [InlineData("lotka-volterra", "The cycle is neutral")]
    [InlineData("may-leonard", "times the one before")]
    [InlineData("closed-sir", "line of equilibria")]
    public void Classify_names_the_evidence_in_textbook_systems(string name, string evidence) =>
        Assert.Contains(evidence, Ecoepi.Succeeds("classify", Repository.Answer($"classics/{name}.toml")).Out);
}
