using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Comparisons;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A comparison, as JSON.</summary>
internal static class ComparisonDocument
{
    /// <summary>The Parquet table has them all.</summary>
    private const int CounterexamplesListed = 100;

    public static JsonObject Of(IReadOnlyList<StabilityMap> maps) => new()
    {
        ["cells"] = maps[0].Cells.Length,
        ["axes"] = Json.Array(maps[0].Model.Axes.Select(axis => axis.Name)),
        ["models"] = Json.Array(maps, Of),
        ["ranking"] = PerRegion(region => Json.Array(Ranking.Tiers(maps, region), tier => Json.Array(tier.Select(map => map.Name)))),
        ["overlaps"] = Json.Array(Ranking.Pairs(maps), pair => PerRegion(
            region => Overlap(pair.First, pair.Second, region), new() { ["models"] = Json.Array([pair.First.Name, pair.Second.Name]) })),
        ["differences"] = Json.Array(Ranking.Pairs(maps), pair => PerRegion(
            region => Of(pair.First.Lead(pair.Second, region)), new() { ["models"] = Json.Array([pair.First.Name, pair.Second.Name]) })),
        ["note"] = ComparisonReport.Caveat,
    };

    private static JsonObject PerRegion(Func<StabilityRegion, JsonNode?> value, JsonObject? into = null)
    {
        into ??= [];
        foreach (var region in Regions.All)
            into[region.Key()] = value(region);
        return into;
    }

    private static JsonObject Of(StabilityMap map)
    {
        var document = PerRegion(region => map[region].Share, new() { ["name"] = map.Name });
        document["uncertainty"] = PerRegion(region => map[region].Uncertainty);
        document["intervals"] = PerRegion(region => Json.Interval(map[region].Estimate));
        document["counts"] = PerRegion(region => map[region].Cells);
        document["boundary_cells"] = PerRegion(region => map[region].Boundary);
        document["undecided_cells"] = map[StabilityRegion.GloballyStable].Undecided;
        document["several_equilibria"] = map.Cells.Count(cell => cell.Equilibria > 1);
        document["other_stable_equilibrium"] = map.Cells.Count(cell => cell.HasRival);
        document["starts"] = map.Model.Starts.Points.Count;
        document["regimes"] = SummaryReport.ToJson(map.Regimes)["regimes"]!.DeepClone();
        document["conditions"] = Json.Array(map.Theorems, theorem => PerRegion(
            region => Of(map, map.Hold(theorem, region)),
            new() { ["name"] = theorem.Name, ["holds_where_infeasible"] = map.HoldsInVain(theorem) }));
        document["map"] = map.Path;
        return document;
    }

    private static JsonObject Of(StabilityMap map, Coverage coverage) => new()
    {
        ["covered"] = coverage.Covered,
        ["share"] = Json.Value(coverage.Share),
        ["counterexamples"] = coverage.Counterexamples.Count,
        ["first_counterexamples"] = Json.Array(
            coverage.Counterexamples.Take(CounterexamplesListed), cell => Json.Array(map.Model.Grid.PointOf(cell))),
    };

    private static JsonObject Of(IntervalEstimate lead) =>
        Json.Object([("difference", lead.Value), ("interval", Json.Interval(lead)), ("significant", lead.ExcludesZero)]);

    private static JsonObject Overlap(StabilityMap a, StabilityMap b, StabilityRegion region)
    {
        long both = a.Overlap(b, region);
        bool tie = !a.Lead(b, region).ExcludesZero;
        return Json.Object([("cells", both), ("share", (double)both / a.Cells.Length), ("jaccard", a.Jaccard(b, region)), ("tie", tie)]);
    }
}
