using System.Text.Json.Nodes;
using Apache.Arrow;
using EcoEpiGpu.Cli.Output;
using EcoEpiGpu.Plots;
using EcoEpiGpu.Plots.Charts;
using EcoEpiGpu.Plots.Page;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Cli.Serving;

/// <summary>A <see cref="MapPlane"/> for the client's own axes: its cells as rows, and its sides and legend as the result.</summary>
internal static class PlaneReport
{
    /// <summary>Null if the map is no one plane.</summary>
    public static JsonObject? Send(Channel channel, JsonObject request, CancellationToken cancellation)
    {
        var options = new FigureOptions
        {
            Color = (string?)request["color"],
            Slices = request["slice"]!.AsObject().ToDictionary(
                slice => slice.Key, IReadOnlyList<double> (slice) => [.. slice.Value!.AsArray().Select(value => (double)value!)]),
        };
        if (MapPlane.Of((string)request["path"]!, options, cancellation) is not { } plane)
            return null;

        var (model, rows) = (plane.Sample.Model, new RecordBatch.Builder());
        List<Outcome> legend =
            plane.Column is null ? [.. Outcome.InOrder(plane.Leading.Concat(plane.Second).OfType<Outcome>().Distinct())] : [];
        var places = legend.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Int32Array Places(IEnumerable<Outcome?> outcomes) =>
            new Int32Array.Builder().AppendRange(outcomes.Select(outcome => outcome is { } known ? places[known] : -1)).Build();
        channel.Send("rows", null, plane.Column is null
            ? rows.Append("leading", false, Places(plane.Leading)).Append("second", false, Places(plane.Second)).Build()
            : rows.Append("value", false, new DoubleArray.Builder().AppendRange(plane.Values).Build()).Build());
        return new()
        {
            ["sides"] = Json.Array(plane.Sides, side => Describe(model, side)),
            ["column"] = plane.Column is null ? null : Markup.Plain(Names.OfColumn(model, plane.Column)),
            ["legend"] = Json.Array(legend, outcome =>
                Json.Object([("label", Markup.Plain(outcome.Words)), ("color", PageFacts.Hex(plane.Sample.ColorOf(outcome)))])),
        };
    }

    private static JsonObject Describe(Model model, AxisSample side) => new()
    {
        ["label"] = Markup.Plain(Names.OfAxis(model, side.Axis.Name)),
        ["values"] = Json.Array(Enumerable.Range(0, side.Count).Select(side.ValueAt)),
        ["log"] = side.Axis.AsRange?.IsLogarithmic ?? false,
    };
}
