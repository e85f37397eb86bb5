using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Cli.Serving;

namespace EcoEpiGpu.Cli.Commands;

internal static class ServeCommand
{
    /// <summary><paramref name="invoke"/> runs any other command.</summary>
    public static Command Create(Terminal terminal, Func<string[], Terminal, int> invoke)
    {
        var command = new ExampleCommand(
            "serve", "Answer the Python package's requests on stdin and stdout, until stdin closes.", "ecoepi serve");
        command.SetAction(_ =>
        {
            using var channel = new Channel(Console.OpenStandardInput(), Console.OpenStandardOutput());
            new Server(channel, invoke) { Abandon = () => Environment.Exit(ExitStatus.Interrupted) }.Run(terminal.Interruption);
        });
        return command;
    }
}
