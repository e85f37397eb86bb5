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
    private static readonly Subcommand[] Commands =
    [
        new("new", NewCommand.Create),
        new("convert", ConvertCommand.Create),
        new("check", CheckCommand.Create),
        new("models", ModelsCommand.Create),
        new("classify", ClassifyCommand.Create),
        new("simulate", SimulateCommand.Create),
        new("sweep", SweepCommand.Create),
        new("plot", PlotCommand.Create),
        new("view", ViewCommand.Create),
        new("equilibria", EquilibriaCommand.Create),
        new("bifurcations", BifurcationsCommand.Create),
        new("prove", ProveCommand.Create),
        new("compare", CompareCommand.Create),
        new("sensitivity", SensitivityCommand.Create),
        new("submit", SubmitCommand.Create),
        new("merge", MergeCommand.Create),
        new("devices", DevicesCommand.Create),
        new("serve", terminal => ServeCommand.Create(terminal, Invoke)),
    ];

    public static int Run(string[] args, Terminal terminal)
    {
        try
        {
            return Invoke(args, terminal);
        }
        catch (Exception e)
        {
            var report = ErrorReport.Of(e).WithFlags();
            report.Print(terminal);
            if (args.Contains("--json"))
                terminal.Json(Json.Object([("error", report.ToJson())]));
            return report.Status;
        }
    }

    /// <summary>With just the chosen command, if it is one. Building the others would be a twentieth of a short run.</summary>
    internal static Command Root(Terminal terminal, string? chosen = null)
    {
        var root = new ExampleCommand(
            "ecoepi",
            "What an ODE model does in the long run, everywhere in parameter space.",
            "ecoepi new -o mine.toml",
            "ecoepi sweep mine.toml -o map.parquet",
            "ecoepi sweep --help");
        bool isKnown = Array.Exists(Commands, command => command.Name == chosen);
        foreach (var command in Commands.Where(command => !isKnown || command.Name == chosen))
            root.Add(command.Create(terminal));
        root.Options.Add(new HelpOption { Action = new ExampleHelp() });
        root.Options.Add(new VersionOption());
        return root;
    }

    private static int Invoke(string[] args, Terminal terminal)
    {
        var literal = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var parsed = Root(terminal, args.FirstOrDefault()).Parse(args.Length > 0 ? args : ["--help"], literal);
        return parsed.Errors.Count > 0 ? throw Misuse(parsed) : parsed.Invoke(
            new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false });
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

    private sealed record Subcommand(string Name, Func<Terminal, Command> Create);
}
