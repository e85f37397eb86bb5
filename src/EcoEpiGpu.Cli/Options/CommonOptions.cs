using System.CommandLine;

namespace EcoEpiGpu.Cli.Options;

/// <summary>Adds options and arguments to a command. Each is returned, so that its value can be read.</summary>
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

    public static Option<T> WithValue<T>(this Command command, string name, string value, string description) =>
        command.With(new Option<T>(name) { HelpName = value, Description = description });

    public static Option<T> WithValue<T>(this Command command, string name, string value, string description, T fallback) =>
        command.With(new Option<T>(name) { HelpName = value, Description = description, DefaultValueFactory = _ => fallback });

    public static Option<bool> WithJson(this Command command) =>
        command.WithFlag("--json", "Print one JSON document, and nothing else, on stdout.");

    public static Option<bool> WithNoPlot(this Command command) => command.WithFlag("--no-plot", "Draw no picture.");

    public static Option<bool> WithForce(this Command command) =>
        command.WithFlag("--force", "Replace files that this command did not make, or that hold a different sweep. Never an input.");

    public static Option<string> WithStates(this Command command) =>
        command.WithValue<string>("--states", "x,y...", "The states, or outputs, that get a panel. The default is the first 8.");

    public static Option<string> WithScale(this Command command, string description) =>
        command.With(new Option<string>("--scale") { Description = description }.AcceptOnlyFromAmong("linear", "log"));

    public static bool? GetIsLogarithmic(this ParseResult parsed, Option<string> scale) => parsed.GetValue(scale)?.Equals("log");

    /// <summary>Null if the option was not given.</summary>
    public static string[]? GetNames(this ParseResult parsed, Option<string> option) =>
        parsed.GetValue(option)?.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    public static Option<string> WithOutput(this Command command, string description, string? fallback = null) =>
        command.With(new Option<string>("--output", "-o")
        {
            HelpName = "path",
            Description = description,
            DefaultValueFactory = fallback is null ? null : _ => fallback,
        });

    public static Argument<string> WithFile(this Command command) => command.With(
        new Argument<string>("FILE") { Description = "A model file (TOML, XPPAUT .ode, or SBML .xml), or the name of a built-in model." });

    public static Argument<string> WithMap(this Command command) =>
        command.With(new Argument<string>("MAP") { Description = "A map that sweep or merge wrote, or the table of compare." });

    public static Argument<string[]> WithPaths(this Command command, string name, string description) =>
        command.With(new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.OneOrMore });

    /// <summary>An argument that takes any number of words also takes a mistyped option, which the parser lets through.</summary>
    public static string[] GetPaths(this ParseResult parsed, Argument<string[]> argument)
    {
        string[] paths = parsed.GetRequiredValue(argument);
        return Array.Find(paths, path => path.StartsWith('-') && !Path.Exists(path)) is { } stray
            ? throw new InputException($"unknown option '{stray}'. See 'ecoepi {parsed.CommandResult.Command.Name} --help'.")
            : paths;
    }
}
