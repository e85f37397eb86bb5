using System.Text.Json.Nodes;
using EcoEpiGpu.Analysis.Comparisons;

namespace EcoEpiGpu.Cli.Output;

/// <summary>A comparison, as JSON.</summary>
internal static class ComparisonDocument
{
    /// <summary>The Parquet table has them all.</summary>
    private const int CounterexamplesListed = 100;

    public static JsonObject Of(Comparison comparison)
    {
        var (maps, regions, options) = (comparison.Maps, comparison.Measured, comparison.Header.Options);
        JsonArray PerPair(Func<StabilityMap, StabilityMap, StabilityRegion, JsonNode> value) => Json.Array(Ranking.Pairs(maps), pair =>
            Per(regions, region => value(pair.First, pair.Second, region),
                new() { ["models"] = Json.Array([pair.First.Name, pair.Second.Name]) }));
        return new()
        {
            ["cells"] = maps[0].Cells.Length,
            ["axes"] = Json.Array(maps[0].Model.Axes.Select(axis => axis.Name)),
            ["sample"] = maps[0].Model.Grid.Design?.Method,
            ["of"] = options.Of,
            ["wide_starts"] = Json.Object([("count", options.WideStarts), ("from", options.Lowest), ("to", options.Highest)]),
            ["models"] = Json.Array(maps, map => Of(map, regions)),
            ["ranking"] = Per(regions, region => Json.Array(Ranking.Tiers(maps, region), tier => Json.Array(tier.Select(map => map.Name)))),
            ["overlaps"] = PerPair(Overlap),
            ["differences"] = PerPair((first, second, region) => Of(first.Lead(second, region))),
            ["note"] = comparison.Header.Meaning,
        };
    }

    private static JsonObject Per(StabilityRegion[] regions, Func<StabilityRegion, JsonNode?> value, JsonObject? into = null)
    {
        into ??= [];
        foreach (var region in regions)
            into[region.Key()] = value(region);
        return into;
    }

    private static JsonObject Of(StabilityMap map, StabilityRegion[] regions)
    {
        var document = Per(regions, region => map[region].Share, new() { ["name"] = map.Name });
        document["uncertainty"] = Per(regions, region => map[region].Uncertainty);
        document["intervals"] = Per(regions, region => Json.Interval(map[region].Estimate));
        document["counts"] = Per(regions, region => map[region].Cells);
        document["boundary_cells"] = Per(regions, region => map[region].Boundary);
        document["undecided_cells"] = map[StabilityRegion.NotRefuted].Undecided;
        document["several_equilibria"] = map.Cells.Count(cell => cell.Equilibria > 1);
        document["other_stable_equilibrium"] = map.Cells.Count(cell => cell.HasRival);
        document["refuted_by"] = Json.Object(map.Regions.RefutedBy.Select(kind => (kind.By, (object?)kind.Cells)));
        document["starts"] = map.Model.Starts.Points.Count;
        document["regimes"] = SummaryReport.ToJson(map.Regimes)["regimes"]!.DeepClone();
        document["conditions"] = Json.Array(map.Regions.Theorems.Keys, theorem => Per(
            regions, region => Of(map, map.Hold(theorem, region)),
            new() { ["name"] = theorem, ["holds_where_infeasible"] = map.HoldsInVain(theorem) }));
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
