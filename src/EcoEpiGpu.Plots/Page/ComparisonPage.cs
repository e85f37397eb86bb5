using EcoEpiGpu.Analysis.Comparisons;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Sampling;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Page;

/// <summary>
/// A comparison as the page's scripts take a map: the model is one more axis, and a cell's one row has its region as the outcome.
/// </summary>
internal static class ComparisonPage
{
    /// <summary>The page, and what it holds if the grid was reduced.</summary>
    public static (string Html, string? Reduction) Of(StoredComparison comparison, int mostBytes)
    {
        var (grid, maps) = (comparison.Grid, comparison.Maps);
        grid.RequireRegular("the interactive page");
        string[] theorems = [.. maps[0].Theorems.Keys];
        string[] states =
            [.. maps.SelectMany(map => map.Refutations.Values.Take(1)).SelectMany(one => one.Start).Select(x => x.State).Distinct()];
        var axes = PageCells.Within(grid.Axes, (double)mostBytes / (sizeof(uint) * (4 + theorems.Length + states.Length) * maps.Length));
        int[] cells = [.. axes.Index().Aggregate(
            (IEnumerable<int>)[0],
            (sofar, axis) => sofar.SelectMany(_ => axis.Item.Kept, (cell, index) => cell + (index * (int)grid.Stride(axis.Index))))];
        (RegionMap Map, int Cell)[] places = [.. maps.SelectMany(_ => cells, (map, cell) => (map, cell))];

        StabilityRegion[] regions = [.. RegionStyle.Key.Keys.Intersect(places.Select(place => place.Map.Cells[place.Cell].Region))];
        Refutation?[] refutations = [.. places.Select(place => place.Map.Refutations.GetValueOrDefault(place.Cell))];
        string?[] reasons = [.. refutations.Select(one => one?.By).Prepend(null).Distinct()];
        byte[] packed = PageCells.Pack(
            [
                places.Select(_ => 1u),
                places.Select(place => place.Map.Cells[place.Cell].Region == StabilityRegion.Undecided ? 1u : 0),
                places.Select(place => (uint)Array.IndexOf(regions, place.Map.Cells[place.Cell].Region)),
                refutations.Select(one => (uint)Array.IndexOf(reasons, one?.By)),
            ],
            [
                .. theorems.Select(name => places.Select(place => place.Map.Theorems[name][place.Cell] == true ? 1.0 : 0)),
                .. states.Select(state => refutations.Select(one => one?.StartOf(state) ?? double.NaN)),
            ]);

        var (options, reduction) = (comparison.Header?.Options, AxisSample.Reduction(axes));
        var about = new
        {
            Title = $"Where {comparison.Subject} is stable",
            Origin = $"{Numbers.Count(grid.Cells)} cells. {comparison.Meaning}",
            Reduction = reduction,
            Until = (double?)null,
            Axes = axes.Select(axis => PageFacts.Describe(comparison.Model, axis))
                .Prepend(new { Name = "model", Title = "model", Values = maps.Select((_, k) => k), Names = maps.Select(map => map.Name) }),
            States = Array.Empty<object>(),
            Outcomes = regions.Select(region => new
            {
                Regime = region == StabilityRegion.Undecided ? "undecided" : null,
                RegionStyle.Key[region].Words,
                Color = PageFacts.Hex(RegionStyle.Key[region].Color),
                Level = (int)region,
                IsProvable = region >= StabilityRegion.Undecided,
            }),
            Reasons = reasons.Select(by => by is null ? null : $"Refuted by {by}."),
            Columns = theorems.Concat(states.Select(state => state + StabilityTable.StartEnding)).Select(name => new { Name = name }),
            Outputs = theorems.Concat(states.Select(state => state + StabilityTable.StartEnding)),
            ExactColumns = states.Select(state => state + StabilityTable.StartEnding),
            Conditions = theorems,
            PageFacts.Colors,
            Comparison = new
            {
                Regions = comparison.Regions.Select(region => new { Words = region.Words(), Level = (int)region }),
                States = states,
                Of = options?.Of is { } of ? Shell.Quote(of) : null,
                Commands = comparison.Header?.Models.Select(entry => Reproduction.Of(Model.Parse(entry.Toml, $"{entry.Name}.toml"))),
            },
        };
        return (PageHtml.Of("comparison", about, packed, equations: null), reduction);
    }
}
