using System.CommandLine;
using EcoEpiGpu.Plots;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options that choose what part of a grid a figure shows: <c>--slice</c>, <c>--region</c> and <c>--overlay</c>.</summary>
/// <param name="command">Which gets them.</param>
/// <param name="regions">What <c>--region</c> may name.</param>
internal sealed class ViewOptions(Command command, string regions)
{
    private readonly Option<string[]> slices = command.WithValue<string[]>(
        "--slice", "name=value[,value...]", "Hold an axis at its nearest point. Several values give a panel each. Repeatable.");

    private readonly Option<string> region = command.WithValue<string>("--region", "what", $"For the 3-D view: {regions}.");

    private readonly Option<bool> overlay =
        command.WithFlag("--overlay", "Outline the --region of all compared models in one panel. The default is not-refuted.");

    public FigureOptions Read(ParseResult parsed, FigureOptions style) => style with
    {
        Slices = parsed.GetLists(slices, "K=500"),
        Region = parsed.GetValue(region),
        Overlay = parsed.GetValue(overlay),
    };
}
