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
            Numbers.Rounded(point.Point[0], point.IsOfCycles ? LossOfStability.Of(point.Face).CycleDigits : 8), point.Type, Owner(point),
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
                    .. diagram.Cycles.Select(ToJson),
                ], branch => branch),
            },
            [[model.Axes[0].Name, "type", "of", "stable"], .. diagram.Points.Select(Row)],
            [
                ["branch", "of", $"ends at {model.Axes[0].Name}", "reason", "last cycle"],
                .. diagram.Cycles.SelectMany((branch, k) => branch.Ends.OrderBy(end => end.Point[0])
                    .Select(end => EndRow(diagram.Equilibria.Count + k, end))),
            ]);
    }

    public void Show(BifurcationSet bifurcationSet)
    {
        static string Place(Bifurcation point) => $"({string.Join(", ", point.Point.Select(value => Numbers.Rounded(value, 5)))})";
        string[] Row(Bifurcation[] curve, int k) =>
        [
            Numbers.Count(k), curve[0].Type, Owner(curve[0]), Place(curve[0]), Place(curve[^1]),
            curve.All(point => point.InvolvesStable) ? "yes" : curve.Any(point => point.InvolvesStable) ? "in part" : "no",
            curve[0].Invader(model) is { } invader ? $"{invader} invades"
                : curve[0].IsOfCycles ? $"period {Numbers.Rounded(curve.Min(p => p.Period!.Value), 4)} to "
                    + Numbers.Rounded(curve.Max(p => p.Period!.Value), 4)
                : string.Join(" and ", curve.Select(point => point.Hopf?.Criticality).OfType<string>().Distinct()),
        ];
        string[] PointRow(Bifurcation point) =>
        [
            point.Type, point.Face.Label, .. point.Point.Select(value => Numbers.Rounded(value, 8)), point.InvolvesStable ? "yes" : "no",
            point.Invader(model) is { } invader ? $"{invader} invades" : "",
        ];
        string axes = $"({model.Axes[0].Name}, {model.Axes[1].Name})";
        Finish(
            bifurcationSet.Warnings,
            () => new JsonObject
            {
                ["axes"] = Json.Array(model.Axes.Select(axis => axis.Name)),
                ["curves"] = Json.Array(bifurcationSet.Curves, ToJson),
                ["points"] = Json.Array(bifurcationSet.Points, InPlane),
            },
            [["curve", "type", "of", $"from {axes}", "to", "borders stability"], .. bifurcationSet.Curves.Select(Row)],
            [["point", "of", .. model.Axes.Select(axis => axis.Name), "borders stability"], .. bifurcationSet.Points.Select(PointRow)]);
    }

    private static string Owner(Bifurcation point) => point.IsOfCycles ? CycleOf(point.Face) : point.Face.Label;

    private static string CycleOf(Face face) => face.Survivors.Length > 0 ? $"cycle of {face.Survivors}" : "cycle";

    private static JsonObject Branch(string kind, Face face, double[] values) =>
        Json.Object([("kind", kind), ("name", face.Name), ("survivors", face.Survivors), ("from", values.Min()), ("to", values.Max())]);

    private string Details(Bifurcation point) => point switch
    {
        { Hopf: { } hopf } =>
            (hopf.Criticality is null ? "strong resonance" : $"{hopf.Criticality} (l1 = {Numbers.Rounded(hopf.Coefficient, 3)})")
            + $", frequency {Numbers.Rounded(hopf.Frequency)}",
        { Invaders.Length: > 0 } => $"{point.Invader(model)} invades",
        { Period: { } period, Type: not BifurcationTypes.InfinitePeriod } => $"period {Numbers.Rounded(period, 4)}",
        _ => "",
    };

    private string? Vanishing(BranchEnd end) => end.Vanishing is [] ? null : string.Join('+', end.Vanishing.Select(i => model.States[i]));

    private string[] EndRow(int branch, BranchEnd end)
    {
        string Saddle(Equilibrium saddle) => $"({string.Join(", ", saddle.State.Select(value => Numbers.Rounded(value, 4)))})";
        return
        [
            Numbers.Count(branch), CycleOf(end.Cycle.Face), Numbers.Rounded(end.Point[0]), end.Reason,
            $"{(end.Cycle.IsStable ? "stable" : "unstable")}, period {Numbers.Rounded(end.Cycle.Period, 4)}",
            end.Saddles switch
            {
                [] => Vanishing(end) is { } species ? $"{species} vanishes" : "",
                [var saddle] => $"on the saddle {Saddle(saddle)}",
                var saddles => $"on the saddles {string.Join(" and ", saddles.Select(Saddle))}",
            },
        ];
    }

    private JsonObject ToJson(CycleBranch branch)
    {
        var document = Branch("cycle", branch.Cycles[0].Face, [.. branch.Cycles.Select(cycle => cycle.Point[0])]);
        document["ends"] = Json.Array(branch.Ends.OrderBy(end => end.Point[0]), end => new JsonObject
        {
            ["reason"] = end.Reason,
            ["value"] = end.Point[0],
            ["period"] = end.Cycle.Period,
            ["stable"] = end.Cycle.IsStable,
            ["vanishing"] = Vanishing(end),
            ["saddles"] = Json.Array(end.Saddles, saddle => Json.State(model, saddle.State)),
        });
        return document;
    }

    private JsonObject InPlane(Bifurcation point) => new()
    {
        ["type"] = point.Type,
        ["values"] = Json.Array(point.Point),
        ["equilibrium"] = point.Face.Name,
        ["survivors"] = point.Face.Survivors,
        ["involves_stable"] = point.InvolvesStable,
        ["invader"] = point.Invader(model),
        ["frequency"] = Json.Value(point.Hopf?.Frequency),
        ["state"] = Json.State(model, point.State),
    };

    private JsonObject ToJson(Bifurcation point)
    {
        var document = Json.Object(
        [
            ("type", point.Type), ("value", point.Point[0]), ("equilibrium", point.IsOfCycles ? null : point.Face.Name),
            ("survivors", point.Face.Survivors), ("involves_stable", point.InvolvesStable), ("stable_side", point.StableSide),
            ("invader", point.Invader(model)), ("frequency", point.Hopf?.Frequency), ("period", point.Period),
            ("first_lyapunov_coefficient", point.Hopf?.Coefficient), ("criticality", point.Hopf?.Criticality),
            ("kind", point.IsOfCycles ? "cycle" : "equilibrium"),
        ]);
        document["state"] = Json.State(model, point.State);
        return document;
    }

    private JsonObject ToJson(Bifurcation[] curve) => new()
    {
        ["type"] = curve[0].Type,
        ["equilibrium"] = curve[0].IsOfCycles ? null : curve[0].Face.Name,
        ["survivors"] = curve[0].Face.Survivors,
        ["invader"] = curve[0].Invader(model),
        ["points"] = Json.Array(curve, point => new JsonObject
        {
            ["values"] = Json.Array(point.Point),
            ["involves_stable"] = point.InvolvesStable,
            ["frequency"] = Json.Value(point.Hopf?.Frequency),
            ["criticality"] = point.Hopf?.Criticality,
            ["period"] = Json.Value(point.Period),
        }),
    };

    private void Finish(IReadOnlyList<string> warnings, Func<JsonObject> toJson, string[][] table, string[][] further)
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
        if (further.Length > 1)
        {
            files.Terminal.Out.WriteLine();
            files.Terminal.Table(further);
        }
        files.Finish();
    }
}
