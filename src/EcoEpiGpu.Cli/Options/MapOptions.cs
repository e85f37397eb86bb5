using System.CommandLine;
using EcoEpiGpu.Cli.Output;

namespace EcoEpiGpu.Cli.Options;

/// <summary>The options of every command that ends in a map: <c>--force</c>, <c>--no-plot</c> and <c>--json</c>.</summary>
internal sealed class MapOptions(Command command)
{
    private readonly Option<bool> force = command.WithFlag("--force", "Replace the map, shards or checkpoint of a different sweep.");
    private readonly Option<bool> noPlot = command.WithNoPlot();
    private readonly Option<bool> json = command.WithJson();

    public bool Force(ParseResult parsed) => parsed.GetValue(force);

    public bool Json(ParseResult parsed) => parsed.GetValue(json);

    /// <summary>Null if there is to be none.</summary>
    public MapPicture? Picture(ParseResult parsed, Model model, string map, Terminal terminal) =>
        parsed.GetValue(noPlot) || model.Axes.Count == 0 ? null : new MapPicture(map, terminal);
}
