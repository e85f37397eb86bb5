using System.CommandLine;
using System.CommandLine.Help;
using EcoEpiGpu.Cli.Commands;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Cli;

/// <summary>The <c>ecoepi</c> command: its subcommands, and the one place where failures become messages and exit codes.</summary>
internal static class Tool
{
    public const int Failed = 1;
    public const int BadInput = 2;
    public const int Interrupted = 130;

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            var literal = new ParserConfiguration { ResponseFileTokenReplacer = null };
            var parsed = Root(terminal).Parse(args.Length > 0 ? args : ["--help"], literal);
            if (parsed.Errors.Count > 0)
                throw Misuse(parsed);
            return parsed.Invoke(
                new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false });
        }
        catch (InputException e)
        {
            foreach (var problem in e.Problems)
                terminal.Error.WriteLine($"error: {problem}");
            return BadInput;
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("Interrupted.");
            return Interrupted;
        }
        catch (Exception e)
        {
            terminal.Error.WriteLine($"error: {(Environment.GetEnvironmentVariable("ECOEPI_TRACE") is null ? e.Message : e)}");
            return Failed;
        }
    }

    internal static Command Root(Terminal terminal)
    {
        var root = new ExampleCommand(
            "ecoepi",
            "What an ODE model does in the long run, everywhere in parameter space.",
            "ecoepi new -o mine.toml",
            "ecoepi sweep mine.toml -o map.parquet",
            "ecoepi sweep --help")
        {
            NewCommand.Create(terminal),
            ConvertCommand.Create(terminal),
            CheckCommand.Create(terminal),
            ModelsCommand.Create(terminal),
            ClassifyCommand.Create(terminal),
            SimulateCommand.Create(terminal),
            SweepCommand.Create(terminal),
            PlotCommand.Create(terminal),
            ViewCommand.Create(terminal),
            EquilibriaCommand.Create(terminal),
            BifurcationsCommand.Create(terminal),
            CompareCommand.Create(terminal),
            SubmitCommand.Create(terminal),
            MergeCommand.Create(terminal),
            DevicesCommand.Create(terminal),
        };
        root.Options.Add(new HelpOption { Action = new ExampleHelp() });
        root.Options.Add(new VersionOption());
        return root;
    }

    private static InputException Misuse(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var known = command.Subcommands.Select(sub => sub.Name).Concat(command.Options.Select(option => option.Name));
        // A mistyped option in front of FILE is taken for FILE, so look there first.
        var words = parsed.CommandResult.Tokens.Select(token => token.Value);
        string? stray = words.FirstOrDefault(value => value.StartsWith("--", StringComparison.Ordinal))
            ?? parsed.UnmatchedTokens.ElementAtOrDefault(0);
        string cause = stray is null ? parsed.Errors[0].Message
            : $"unknown {(command.Subcommands.Count > 0 ? "command" : stray.StartsWith('-') ? "option" : "argument")} '{stray}'."
                + (Spelling.Nearest(stray, known) is { } nearest ? $" Did you mean '{nearest}'?" : "");
        return new InputException($"{cause} See 'ecoepi {(command.Parents.Any() ? command.Name + " " : "")}--help'.");
    }
}
