using System.CommandLine;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class FigureCommands
{
    public static Command[] All(Terminal terminal) => [PlotCommand.Create(terminal)];
}
