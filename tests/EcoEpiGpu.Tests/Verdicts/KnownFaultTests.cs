using System.Text.Json.Nodes;
using EcoEpiGpu.Tests.Support;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Tests.Verdicts;

/// <summary>Models as they stand in papers and course notes, against answers computed apart from the engine.</summary>
public sealed class KnownFaultTests : IDisposable
{
    private static readonly string[] Folders = ["faults", "as-written"];

    // Those with a command of their own, and the one that is refused, are in ReferenceCaseTests.
    private static readonly Dictionary<string, JsonNode> Expected = Folders
        .SelectMany(folder => JsonNode.Parse(File.ReadAllText(Repository.Answer($"{folder}/expected.json")))!.AsObject())
        .Where(pair => pair.Value["command"] is null && pair.Key != "drifting-angle-a").ToDictionary();

    private readonly Scratch scratch = new();

    public static TheoryData<string, string> Points => Cases.Pairs(Expected.Select(pair => pair.Key), ["classify", "sweep"]);

    public static TheoryData<string> Maps =>
        [.. Directory.GetFiles(Repository.Answer("everyday"), "*.toml").Select(Path.GetFileNameWithoutExtension).Order()];

    public void Dispose() => scratch.Dispose();

    [Theory]
    [MemberData(nameof(Points))]
    public void A_point_gets_its_known_verdict(string name, string command) =>
        Check(name, Folders.SelectMany(folder => Directory.GetFiles(Repository.Answer(folder), $"{name}.*")).Single(), command);

    [Theory]
    [InlineData("classify")]
    [InlineData("sweep")]
    public void A_brief_pulse_needs_no_max_step(string command)
    {
        string text = File.ReadAllText(Repository.Answer("faults/brief-pulse-a.toml"));
        Check("brief-pulse-a", scratch.Write("pulse.toml", text[..text.IndexOf("[solver]", StringComparison.Ordinal)]), command);
    }

    [Theory]
    [MemberData(nameof(Maps))]
    public void A_map_has_the_labels_of_very_long_runs(string name)
    {
        var unjudged = JsonNode.Parse(File.ReadAllText(Repository.Answer("everyday/unjudged-states.json")))![name]?.AsArray() ?? [];
        string Label(string regime, string survivors) =>
            $"{regime} {string.Join('+', survivors.Split('+').Except(unjudged.Select(state => (string)state)))}";
        string[][] known = [.. File.ReadLines(Repository.Answer($"everyday/{name}.csv")).Skip(1).Select(line => line.Split(','))];
        var rows = Solve.Map(Model.Load(Repository.Answer($"everyday/{name}.toml")));

        Assert.Equal(known.Length, rows.Length);
        Assert.All(rows.Where(row => known[row.Cell][1] != "?"), row => Assert.Equal(
            (row.Cell, Label(known[row.Cell][1], known[row.Cell][2])),
                (row.Cell, Label(row.Verdict.Regime.Name(), row.Verdict.Survivors))));
    }

    [Fact]
    public void A_range_after_a_value_is_refused_by_its_bracket()
    {
        var run = Ecoepi.Run("check", Repository.Answer("faults/range-suffix-a.ode"));
        Assert.Equal(2, run.Status);
        Assert.Contains("square brackets cannot follow a value: XPPAUT would misread it. Write K=10,", run.Error);
        Assert.DoesNotContain("comma", run.Error);
    }

    [Fact]
    public void Equations_that_are_NaN_from_the_start_are_given_up_at_once()
    {
        var model = Model.Parse(Shorthand.Toml("x = sqrt(a) - x", "1", "[parameters]\na = 1")).With(Axis.Values("a", -1, 1));
        var verdict = Solve.Map(model)[0].Verdict;
        Assert.Contains("gave NaN", verdict.Reason);
        Assert.InRange(verdict.Steps, 1, 1000);
    }

    private void Check(string name, string path, string command)
    {
        Func<string, object?> found;
        if (command == "classify")
        {
            var json = Ecoepi.Succeeds("classify", path, "--json").Json;
            found = column => json[column]?.AsValue() is { } value ? value.TryGetValue(out string text) ? text : (double)value : null;
        }
        else
        {
            Ecoepi.Succeeds("sweep", path, "--device", "cpu", "--no-plot", "-o", scratch["map.parquet"]);
            found = column => Duck.Query($"SELECT {column} FROM {MapFiles.Sql(scratch["map.parquet"])}").Single()[0];
        }
        if (Expected[name]!["undecided_is_fair"] is not null && found("regime") is "undecided")
        {
            Assert.Contains("threshold", (string)found("reason"));
            return;
        }
        foreach (var (column, expected) in Expected[name]!.AsObject().Where(pair => pair.Key is not ("why" or "undecided_is_fair"))
            .SelectMany(pair => pair.Key == "outputs" ? [.. pair.Value.AsObject()] : new[] { pair }))
        {
            if (column == "never")
                Assert.NotEqual((string)expected, found("regime"));
            else if (expected!.AsValue().TryGetValue(out string text))
                Assert.Equal(text, found(column));
            else
                Near.Relative((double)expected, (double?)found(column), 1e-4, column);
        }
    }
}
