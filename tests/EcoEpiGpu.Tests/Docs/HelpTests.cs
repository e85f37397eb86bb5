using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using EcoEpiGpu.Cli;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Tests.Support;

namespace EcoEpiGpu.Tests.Docs;

public class HelpTests
{
    private readonly Command root = Tool.Root(new Terminal(TextWriter.Null, TextWriter.Null, IsInteractive: false, CancellationToken.None));

    [Fact]
    public void Every_command_shows_examples_that_parse() => Assert.All(root.Subcommands, command =>
    {
        string help = Ecoepi.Succeeds(command.Name, "--help").Out;
        var examples = Assert.IsType<ExampleCommand>(command).Examples;
        Assert.Contains($"Usage:\n  ecoepi {command.Name}", help.ReplaceLineEndings("\n"));
        Assert.NotEmpty(examples);
        foreach (string example in examples)
        {
            Assert.Contains(example, help);
            Assert.StartsWith($"ecoepi {command.Name}", example);
            Assert.Empty(root.Parse([.. CommandLineParser.SplitCommandLine(example).Skip(1)]).Errors);
        }
    });

    [Fact]
    public void The_reference_has_every_command_and_under_it_every_option()
    {
        string[] sections = File.ReadAllText(Repository.PathOf("docs/commands.md")).Split("\n## ");
        string figures = sections.Single(text => text.StartsWith("Figure options", StringComparison.Ordinal));
        sections = Array.ConvertAll(sections, text => text.Contains("(#figure-options)") ? text + figures : text);
        var missing = root.Subcommands.SelectMany(command =>
            sections.FirstOrDefault(text => text.StartsWith($"`{command.Name}", StringComparison.Ordinal)) is { } section
            ? command.Options.Where(option => !Regex.IsMatch(section, $"`(-. )?{option.Name}[ `]"))
            .Select(option => $"{command.Name} {option.Name}")
            : [command.Name]);
        Assert.Equal("", string.Join(", ", missing));
    }

    [Fact]
    public void The_reference_has_every_function()
    {
        string page = File.ReadAllText(Repository.PathOf("docs/model-file.md"));
        Assert.All(Vocabulary.Functions.Keys, name => Assert.Matches($"`{name}[`(]", page));
    }
}
