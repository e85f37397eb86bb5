using System.CommandLine;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class AnalysisCommands
{
    public static Command[] All(Terminal terminal) =>
        [EquilibriaCommand.Create(terminal), BifurcationsCommand.Create(terminal), CompareCommand.Create(terminal)];
}
