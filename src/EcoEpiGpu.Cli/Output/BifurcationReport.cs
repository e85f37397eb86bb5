using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Bifurcations;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Cli.Output;

/// <summary>What <c>bifurcations</c> prints, as a table or as JSON, with the files that it wrote.</summary>
internal sealed class BifurcationReport(OutputFiles files, Model model, bool asJson, string? map)
{
    public void Show(Diagram diagram)
    {
        string[] Row(Bifurcation point) =>
        [
            Numbers.Rounded(point.Point[0], point.IsOfCycles ? 6 : 8), point.Type,
            point.IsOfCycles ? $"cycle of {point.Face.Survivors}" : point.Face.Label,
            point.StableSide ?? "neither side", Details(point),
        ];
        Finish(
            diagram.Warnings,
            () => new JsonObject
            {
                ["axis"] = model.Axes[0].Name,
                ["points"] = Json.Array(diagram.Points.Where(point => !point.IsSaddleCrossing), ToJson),
                ["saddle_crossings"] = Json.Array(diagram.Points.Where(point => point.IsSaddleCrossing), ToJson),
                ["branches"] = Json.Array(
                [
                    .. diagram.Equilibria.Select(b => Branch("equilibrium", b[0].Face, [.. b.Select(e => e.Point[0])])),
                    .. diagram.Cycles.Select(b => Branch("cycle", b[0].Face, [.. b.Select(c => c.Point[0])])),
                ], branch => branch),
            },
            [[model.Axes[0].Name, "type", "of", "stable"], .. diagram.Points.Select(Row)]);
    }

    public void Show(BifurcationSet bifurcationSet)
    {
        static string Place(Bifurcation point) => $"({string.Join(", ", point.Point.Select(value => Numbers.Rounded(value, 5)))})";
        string[] Row(Bifurcation[] curve, int k) =>
        [
            Numbers.Count(k), curve[0].Type, curve[0].Face.Label, Place(curve[0]), Place(curve[^1]),
            curve.All(point => point.InvolvesStable) ? "yes" : curve.Any(point => point.InvolvesStable) ? "in part" : "no",
            curve[0].Invader(model) is { } invader
                ? $"{invader} invades"
                : string.Join(" and ", curve.Select(point => point.Hopf?.Criticality).Distinct()),
        ];
        string axes = $"({model.Axes[0].Name}, {model.Axes[1].Name})";
        Finish(
            bifurcationSet.Warnings,
            () => new JsonObject
            {
                ["axes"] = Json.Array(model.Axes.Select(axis => axis.Name)),
                ["curves"] = Json.Array(bifurcationSet.Curves, ToJson),
            },
            [["curve", "type", "of", $"from {axes}", "to", "borders stability"], .. bifurcationSet.Curves.Select(Row)]);
    }

    private static JsonObject Branch(string kind, Face face, double[] values) =>
        Json.Object([("kind", kind), ("name", face.Name), ("survivors", face.Survivors), ("from", values.Min()), ("to", values.Max())]);

    private string Details(Bifurcation point) => point switch
    {
        { Hopf: { } hopf } =>
            $"{hopf.Criticality} (l1 = {Numbers.Rounded(hopf.Coefficient, 3)}), frequency {Numbers.Rounded(hopf.Frequency)}",
        { Invaders.Length: > 0 } => $"{point.Invader(model)} invades",
        { Period: { } period, Type: not BifurcationTypes.InfinitePeriod } => $"period {Numbers.Rounded(period, 4)}",
        _ => "",
    };

    private JsonObject ToJson(Bifurcation point)
    {
        var document = Json.Object(
        [
            ("type", point.Type), ("value", point.Point[0]), ("equilibrium", point.IsOfCycles ? null : point.Face.Name),
            ("survivors", point.Face.Survivors), ("involves_stable", point.InvolvesStable), ("stable_side", point.StableSide),
            ("invader", point.Invader(model)), ("frequency", point.Hopf?.Frequency), ("period", point.Period),
            ("first_lyapunov_coefficient", point.Hopf?.Coefficient), ("criticality", point.Hopf?.Criticality),
        ]);
        document["state"] = Json.State(model, point.State);
        return document;
    }

    private JsonObject ToJson(Bifurcation[] curve) => new()
    {
        ["type"] = curve[0].Type,
        ["equilibrium"] = curve[0].Face.Name,
        ["survivors"] = curve[0].Face.Survivors,
        ["invader"] = curve[0].Invader(model),
        ["points"] = Json.Array(curve, point => new JsonObject
        {
            ["values"] = Json.Array(point.Point),
            ["involves_stable"] = point.InvolvesStable,
            ["frequency"] = Json.Value(point.Hopf?.Frequency),
            ["criticality"] = point.Hopf?.Criticality,
        }),
    };

    private void Finish(IReadOnlyList<string> warnings, Func<JsonObject> toJson, string[][] table)
    {
        foreach (string warning in warnings)
            files.Terminal.Warn(warning);
        if (asJson)
        {
            var document = toJson();
            (document["warnings"], document["table"], document["map"]) = (Json.Array(warnings), files.Table, map);
            files.Finish(document);
            return;
        }
        files.Terminal.Table(table.Length > 1 ? table : [["No bifurcation was found."]]);
        files.Finish();
    }
}
