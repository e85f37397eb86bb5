using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Docs;

/// <summary>
/// Follows a page as a reader would: saves each block whose first line names a file, runs each command, and finds each line of
/// a <c>text</c> block in what the commands before it printed.
/// </summary>
public class WalkthroughTests
{
    [Fact]
    public void The_README_can_be_followed() => The_commands_run_and_write_what_they_name("README.md");

    [Theory]
    [Trait("Tier", "Slow")]
    [InlineData("docs/tutorial.md")]
    [InlineData("docs/r0.md")]
    [InlineData("docs/sampling.md")]
    [InlineData("docs/indices.md")]
    [InlineData("docs/pulses.md")]
    [InlineData("docs/delays.md")]
    [InlineData("docs/noise.md")]
    [InlineData("docs/stability.md")]
    public void The_commands_run_and_write_what_they_name(string page)
    {
        using var scratch = new Scratch();
        foreach (string file in Directory.GetFiles(Repository.PathOf("configs"), "*", SearchOption.AllDirectories))
        {
            string copy = scratch[Path.GetRelativePath(Repository.Root, file)];
            Directory.CreateDirectory(Path.GetDirectoryName(copy)!);
            File.Copy(file, copy);
        }

        string printed = "";
        foreach (var (language, text) in Page.Blocks(page))
        {
            string[] lines = text.Replace("\\\n", "").Split('\n', StringSplitOptions.RemoveEmptyEntries);
            if (language == "sh")
                printed += string.Concat(lines.Select(line => Run(line, scratch)));
            else if (language == "text")
                Assert.All(lines, line => Assert.Contains(line, printed));
            else if (Regex.Match(text, @"^# (\S+\.(toml|ode))\n") is { Success: true } named)
                scratch.Write(named.Groups[1].Value, text);
        }
        Assert.NotEmpty(Directory.GetFiles(scratch.Folder, "*.png"));
    }

    private static string Run(string line, Scratch scratch)
    {
        if (Regex.IsMatch(line, "^(#|dotnet (test|pack|tool))"))
            return "";
        var command = Regex.Match(line, "^(?:ecoepi|dotnet run --project src/EcoEpiGpu.Cli --) ([^#]*)");
        Assert.True(command.Success, $"Not a command that this test can run: {line}");
        string[] args = [.. CommandLineParser.SplitCommandLine(command.Groups[1].Value)];
        string printed = Child.Succeeds(scratch.Folder, "dotnet", [Ecoepi.Dll, .. args]);
        if (args.SkipWhile(arg => arg != "-o").ElementAtOrDefault(1) is { } output)
            Assert.True(Path.Exists(scratch[output]), $"{line} did not write {output}.");
        return printed;
    }
}
