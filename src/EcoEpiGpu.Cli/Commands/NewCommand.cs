using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Cli.Commands;

internal static class NewCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "new", "Write a commented model file to start from.", "ecoepi new -o mine.toml", "ecoepi new herd -o my-herd.toml");
        var name = command.With(new Argument<string?>("NAME")
        {
            Arity = ArgumentArity.ZeroOrOne,
            Description = "A built-in model to copy, or the .toml file to write.",
        });
        var from = command.WithValue<string>("--from", "model", "The built-in model to copy.");
        var output = new ModelOutput(command);
        command.SetAction(parsed =>
        {
            // Both "new herd -o mine.toml" and "new mine.toml --from herd" are natural to type.
            string? given = parsed.GetValue(name), basis = parsed.GetValue(from);
            bool isPath = basis is not null || Path.HasExtension(given);
            basis ??= isPath ? null : given;
            output.Write(parsed, terminal, basis is null ? Starter.Blank : Starter.From(basis), [], isPath ? given : null);
        });
        return command;
    }
}
