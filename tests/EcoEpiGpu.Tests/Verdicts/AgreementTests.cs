using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>A sweep, <c>classify</c> and the reference path, against each other.</summary>
public class AgreementTests
{
    private const int CellsPerMap = 2;

    public static TheoryData<string> Maps => KnownFaultTests.Maps;

    [Theory]
    [MemberData(nameof(Maps))]
    public void All_three_agree_on_cells_drawn_from_a_map(string name)
    {
        var model = Model.Load(Repository.Answer($"everyday/{name}.toml"));
        var random = new Random(name.Sum(letter => letter));
        var rows = Solve.Map(model);

        foreach (var row in random.GetItems(Array.FindAll(rows, row => row.Verdict.Regime != Regime.Undecided), CellsPerMap))
        {
            var point =
                model.Grid.PointOf(row.Cell).Index().Aggregate(model, (rest, axis) => rest.With(model.Axes[axis.Index].Name, axis.Item));
            AssertSame(row.Verdict, Classifier.Classify(point).Single(), $"classify, cell {row.Cell}");
            AssertSame(row.Verdict, Classifier.Classify(point, new() { Device = "reference" }).Single(), $"reference, cell {row.Cell}");
        }
    }

    [Theory]
    [InlineData("hastings-powell")]
    [InlineData("torus")]
    [InlineData("may-leonard")]
    public void Where_last_digits_could_decide_classify_is_the_sweep_itself(string name)
    {
        var model = Model.Load(Repository.Answer($"classics/{name}.toml"));

        Verdict swept = Solve.Map(model).Single().Verdict, classified = Classifier.Classify(model).Single();

        Assert.Equal((swept.Regime, swept.Rate, swept.Steps), (classified.Regime, classified.Rate, classified.Steps));
    }

    private static void AssertSame(Verdict expected, Verdict found, string what)
    {
        Assert.Equal((what, expected.Regime, expected.Survivors), (what, found.Regime, found.Survivors));
        Near.Relative(expected.Period ?? 0, found.Period ?? 0, 1e-4, $"{what}: period");
        if (expected.Regime == Regime.LimitCycle)
            Assert.NotNull(expected.Rate);
        if (expected.Regime is Regime.LimitCycle or Regime.Equilibrium && found.Rate < -1e-6)
            Near.Relative(found.Rate.Value, expected.Rate, 0.1, $"{what}: rate");
    }
}
