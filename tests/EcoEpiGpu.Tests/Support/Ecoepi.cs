using System.Text.Json.Nodes;
using EcoEpiGpu.Cli;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Tests.Support;

/// <summary>What a run of the tool printed, and how it ended.</summary>
internal sealed record Ecoepi(int Status, string Out, string Error)
{
    /// <summary>The built tool, for tests that need a real process: <c>dotnet Dll arguments</c>.</summary>
    public static string Dll { get; } = typeof(Tool).Assembly.Location;

    public JsonNode Json => JsonNode.Parse(Out)!;

    /// <summary>Runs the tool in this process.</summary>
    public static Ecoepi Run(params string[] args)
    {
        using StringWriter output = new(), error = new();
        int status = Tool.Run(args, new Terminal(output, TextWriter.Synchronized(error), IsInteractive: false, CancellationToken.None));
        return new Ecoepi(status, output.ToString(), error.ToString());
    }

    public static Ecoepi Succeeds(params string[] args)
    {
        var run = Run(args);
        Assert.True(run.Status == 0, $"exit {run.Status}: {run.Error}");
        return run;
    }
}
