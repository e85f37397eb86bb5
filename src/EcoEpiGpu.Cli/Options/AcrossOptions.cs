using System.CommandLine;
using EcoEpiGpu.Plots;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that draw columns against one another.</summary>
internal sealed class AcrossOptions(Command command)
{
    private readonly Option<string> across =
        command.WithValue<string>("--across", "column", "Goes across in place of the axis, as R0 can.");
    private readonly Option<string> up =
        command.WithValue<string>("--up", "column,...", "What is drawn against it. The default is the states.");

    public FigureOptions Read(ParseResult parsed, FigureOptions style) =>
        style with { Across = parsed.GetValue(across), Up = parsed.GetNames(up) };
}
