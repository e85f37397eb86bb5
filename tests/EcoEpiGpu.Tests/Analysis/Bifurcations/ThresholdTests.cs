using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Analysis.Bifurcations;

/// <summary>The bifurcation points on parameter lines through the papers' examples, against values computed independently.</summary>
public sealed class ThresholdTests
{
    private const string FoldOfCycles = "fold-of-cycles";

    private static readonly JsonObject Lines = JsonNode.Parse(File.ReadAllText(Repository.Answer("thresholds.json")))!.AsObject();

    public static TheoryData<string> All => [.. Lines.Select(line => line.Key)];

    public static TheoryData<string> WithCycles =>
        [.. Lines.Where(line => Points(line.Value!, ofCycles: true).Length > 0).Select(line => line.Key)];

    [Theory]
    [MemberData(nameof(All))]
    public void Every_point_on_the_equilibria_is_found_and_no_other(string id) =>
        Agree(Points(Lines[id]!, ofCycles: false), Points(Run(id, "--equilibria-only"), ofCycles: false), 1e-6);

    [Theory]
    [MemberData(nameof(WithCycles))]
    public void Stable_cycles_are_followed_to_their_folds(string id) =>
        Agree(Points(Lines[id]!, ofCycles: true), Points(Run(id), ofCycles: true), 1e-4);

    private static JsonObject[] Points(JsonNode line, bool ofCycles) =>
        [.. line["points"]!.AsArray().Select(point => point!.AsObject())
            .Where(point => (string?)point["type"] == FoldOfCycles == ofCycles)];

    private static JsonNode Run(string id, params string[] options)
    {
        using var scratch = new Scratch();
        var line = Lines[id]!;
        var sets = line["set"]!.AsObject().SelectMany(set => new[] { "--set", $"{set.Key}={set.Value}" });
        return Ecoepi.Succeeds(
            ["bifurcations", (string)line["model"]!, .. sets, "--axis", $"{line["axis"]}:12", "--json", "--no-plot", "-o", scratch.Folder,
            .. options]).Json;
    }

    private static void Agree(JsonObject[] expected, JsonObject[] found, double share)
    {
        Assert.Equal(expected.Select(point => (string?)point["type"]), found.Select(point => (string?)point["type"]));
        foreach (var (known, point) in expected.Zip(found))
        {
            foreach (var (key, value) in known)
            {
                if (key is "value" or "frequency" or "first_lyapunov_coefficient")
                    Near.Relative((double)value!, (double?)point[key], key == "value" ? share : 1e-4, key);
                else
                    Assert.Equal($"{key} {value}", $"{key} {point[key]}");
            }
        }
    }
}
