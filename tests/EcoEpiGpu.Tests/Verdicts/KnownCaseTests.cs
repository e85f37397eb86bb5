using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

public class KnownCaseTests
{
    private static readonly JsonObject Classics = JsonNode.Parse(File.ReadAllText(Repository.Answer("classics/expected.json")))!.AsObject();

    public static TheoryData<string, string> ModelsOnDevices =>
        Cases.Pairs(KnownCase.All.Select(known => known.Model).Distinct(), ["cpu", "ilgpu-cpu", "reference"]);

    public static TheoryData<string, string> ClassicsOnDevices => Cases.Pairs(Classics.Select(pair => pair.Key), ["cpu", "reference"]);

    [Theory]
    [MemberData(nameof(ModelsOnDevices))]
    public void Paper_and_hard_cases_get_their_known_verdicts(string model, string device) =>
        KnownCase.CheckAll(model, Solve.Device(device));

    [Theory]
    [InlineData("pollution")]
    [InlineData("herd")]
    public void They_get_them_in_single_precision_too(string model) => KnownCase.CheckAll(model, Solve.Device("cpu"), single: true);

    [Theory]
    [MemberData(nameof(ClassicsOnDevices))]
    public void Textbook_systems_get_their_known_verdicts(string name, string device)
    {
        var run = Ecoepi.Succeeds("classify", Repository.Answer($"classics/{name}.toml"), "--device", device, "--json");

        foreach (var (column, expected) in Classics[name]!.AsObject())
        {
            if (expected!.AsValue().TryGetValue(out string? text))
                Assert.Equal(text, (string?)run.Json[column]);
            else
                Near.Relative((double)expected, (double?)run.Json[column], column == "rate" ? 0.1 : 1e-3, column);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_pollution_map_has_no_wrong_label(bool singlePrecision)
    {
        var rows = Solve.Map(
            Model.Load(Repository.Answer("pollution-map.toml")), new() { Device = "cpu", SinglePrecision = singlePrecision });
        string[] labels = File.ReadAllLines(Repository.Answer("pollution-map.csv"))[1..];

        Assert.Equal(labels.Length, rows.Length);
        Assert.InRange(rows.Count(row => row.Verdict.Regime == Regime.Undecided), 0, 0.002 * rows.Length);
        Assert.All(
            rows.Where(row => row.Verdict.Regime != Regime.Undecided && !labels[row.Cell].Contains('?')),
            row => Assert.Equal(labels[row.Cell], $"{row.Cell},{row.Verdict.Regime.Name()},{row.Verdict.Survivors}"));
    }

    [Theory]
    [InlineData("cpu", false, 1e-10)]
    [InlineData("cpu", true, 1e-4)]
    public void The_throughput_workload_gives_its_checksum(string device, bool singlePrecision, double accuracy)
    {
        var rows = Solve.Map(
            Model.Load(Repository.Answer("holling2-throughput.toml")), new() { Device = device, SinglePrecision = singlePrecision });

        Near.Relative(3.6997018752, rows.Average(row => row.Verdict.Mean.Sum()), accuracy);
    }
}
