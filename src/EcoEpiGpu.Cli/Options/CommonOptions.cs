using System.CommandLine;

namespace EcoEpiGpu.Cli.Options;

/// <summary>Options that many commands share. Each is added to the command, and returned so that its value can be read.</summary>
internal static class CommonOptions
{
    public static Option<T> With<T>(this Command command, Option<T> option)
    {
        command.Add(option);
        return option;
    }

    public static Argument<T> With<T>(this Command command, Argument<T> argument)
    {
        command.Add(argument);
        return argument;
    }

    public static Option<bool> WithFlag(this Command command, string name, string description) =>
        command.With(new Option<bool>(name) { Description = description });

    public static Option<bool> WithJson(this Command command) => command.WithFlag("--json", "Print one JSON document, and nothing else, on stdout.");

    public static Option<string> WithOutput(this Command command, string fallback, string description) =>
        command.With(new Option<string>("--output", "-o") { HelpName = "path", Description = description, DefaultValueFactory = _ => fallback });
}
