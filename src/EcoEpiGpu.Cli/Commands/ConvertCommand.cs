using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class ConvertCommand
{
    public static Command Create(Terminal terminal)
    {
        var command = new ExampleCommand(
            "convert", "Write an XPPAUT or SBML file, or any other model, as one TOML file.", "ecoepi convert lecar.ode -o lecar.toml");
        var file = command.WithFile();
        var output = new ModelOutput(command);
        var changes = new ModelOptions(command);
        command.SetAction(parsed =>
        {
            var model = changes.Load(parsed, parsed.GetRequiredValue(file));
            output.Write(parsed, terminal, model.ToToml(), model.File.Paths);
        });
        return command;
    }
}
