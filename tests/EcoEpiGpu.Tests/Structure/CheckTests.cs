using System.Text;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Structure;

public sealed class CheckTests : IDisposable
{
    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("host-not-species-a", "species S: presumed")]
    [InlineData("host-not-species-a", "species I: it starts non-negative, and its equation keeps it so")]
    [InlineData("through-zero-c", "species x: presumed: it is driven through zero")]
    [InlineData("cumulative-a", "counter C: nothing depends on it, and it never falls")]
    [InlineData("death-count-a", "conserved total S + I + R + D:")]
    [InlineData("bounded-fraction-a", "difference 100 - n:")]
    [InlineData("bounded-fraction-c", "difference 100 - X - Y:")]
    [InlineData("clock-state-a", "clock tau:")]
    [InlineData("brief-pulse-a", "period 365:")]
    [InlineData("brief-pulse-a", "switch in time t = 1, 365:")]
    [InlineData("dated-change-a", "date t = 30:")]
    [InlineData("while-any-left-a", "switch in state S > 0:")]
    public void Each_finding_comes_with_its_reason(string name, string expected)
    {
        string file = Repository.Answer($"faults/{name}.toml");
        var findings = Ecoepi.Succeeds("check", file, "--json").Json["findings"]!.AsArray();
        var finding = Assert.Single(
            findings, one => $"{one["kind"]} {one["subject"]}: {one["reason"]}".StartsWith(expected, StringComparison.Ordinal));
        Assert.Contains((string)finding["reason"], Ecoepi.Succeeds("check", file).Out);
    }

    [Fact]
    public void An_infinite_parameter_survives_conversion_and_can_be_swept()
    {
        string ode = scratch.Write("m.ode", "par K=Inf, cap=inf\nx'=x*(1-x/K)-x^2-min(x/4,cap)\ninit x=1\n");
        var model = Model.Parse(Model.Load(ode).ToToml());
        Near.Relative(0.75, Classifier.Classify(model)[0].Mean[0], 1e-9);
        Near.Relative(0.375, Solve.Map(model.With(Axis.Values("K", 1, 2)))[0].Verdict.Mean[0], 1e-9);
    }

    [Theory]
    [InlineData(932, "description = \"捕食者の表\"\n[equations]\nx = \"-x\"\n[initial]\nx = 1")]
    [InlineData(1253, "[equations]\nx = \"-χ*x\"\n[parameters]\n\"χ\" = 1\n[initial]\nx = 1")]
    public void A_failure_in_an_unknown_encoding_says_so(int codePage, string text)
    {
        File.WriteAllBytes(scratch["m.toml"], CodePagesEncodingProvider.Instance.GetEncoding(codePage)!.GetBytes(text));
        var run = Ecoepi.Run("check", scratch["m.toml"]);
        Assert.Equal(2, run.Status);
        Assert.Contains("its encoding cannot be told. Save it as UTF-8", run.Error);
    }
}
