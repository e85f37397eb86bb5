using System.CommandLine;
using EcoEpiGpu.Cli.Options;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class FigureCommands
{
    public static Command[] All(Terminal terminal) => [PlotCommand.Create(terminal), ViewCommand.Create(terminal)];

    public static Argument<string> AddMap(Command command) =>
        command.With(new Argument<string>("MAP") { Description = "A map that sweep or merge wrote." });
}
