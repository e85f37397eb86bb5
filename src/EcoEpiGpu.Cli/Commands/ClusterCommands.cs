using System.CommandLine;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Commands;

internal static class ClusterCommands
{
    public static Command[] All(Terminal terminal) => [SubmitCommand.Create(terminal), MergeCommand.Create(terminal)];
}
