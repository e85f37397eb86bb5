using System.Text.Json.Nodes;

namespace EcoEpiGpu.Cli.Output;

/// <summary>Why a job did not finish, in words or as JSON.</summary>
internal sealed record ErrorReport(int Status, IReadOnlyList<Problem> Problems)
{
    public static ErrorReport Of(Exception failure) => failure switch
    {
        InputException input => new(ExitStatus.BadInput, input.Problems),
        OperationCanceledException => new(ExitStatus.Interrupted, [new("Interrupted.", null)]),
        _ => new(
            ExitStatus.Failed, [new(Environment.GetEnvironmentVariable("ECOEPI_TRACE") is null ? failure.Message : $"{failure}", null)]),
    };

    public ErrorReport WithFlags() => this with { Problems = [.. Problems.Select(one => one with { Cause = Flags.In(one.Cause) })] };

    public void Print(Terminal terminal)
    {
        foreach (var problem in Problems)
            terminal.Error.WriteLine(Status == ExitStatus.Interrupted ? problem.Cause : $"error: {problem}");
    }

    public JsonObject ToJson() => new()
    {
        ["kind"] = Status switch { ExitStatus.BadInput => "input", ExitStatus.Interrupted => "interrupted", _ => "failure" },
        ["message"] = string.Join('\n', Problems),
        ["problems"] = Json.Array(Problems, ToJson),
    };

    // As an editor counts them, from 1.
    private static JsonObject ToJson(Problem problem) => Json.Object(
    [
        ("cause", problem.Cause), ("source", problem.Location?.Source),
        ("line", problem.Location is { Line: > 0 and var line } ? line : null),
        ("column", problem.Location is { Text.Length: > 0, Column: var column } ? column + 1 : null),
        ("text", problem.Location is { Text: { Length: > 0 } text } ? text : null),
    ]);
}
