namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>Orders models by the size of a region. Two that the cells cannot tell apart are tied.</summary>
internal static class Ranking
{
    /// <summary>Tiers, largest first. Every model in a tier is clearly ahead of every model in the tiers below.</summary>
    public static List<List<StabilityMap>> Tiers(IEnumerable<StabilityMap> maps, StabilityRegion region)
    {
        StabilityMap[] ordered = [.. maps.OrderByDescending(map => map[region].Cells)];
        List<List<StabilityMap>> tiers = [];
        foreach (var (k, map) in ordered.Index())
        {
            if (k == 0 || ordered[..k].All(above => ordered[k..].All(below => above.Lead(below, region).Low > 0)))
                tiers.Add([]);
            tiers[^1].Add(map);
        }
        return tiers;
    }

    /// <summary>Such as "I ≈ II &gt; IV &gt; III".</summary>
    public static string Words(IEnumerable<StabilityMap> maps, StabilityRegion region) =>
        string.Join(" > ", Tiers(maps, region).Select(tier => string.Join(" ≈ ", tier.Select(map => map.Name))));

    /// <summary>Every pair of models, once.</summary>
    public static IEnumerable<(StabilityMap First, StabilityMap Second)> Pairs(IReadOnlyList<StabilityMap> maps) =>
        maps.SelectMany((first, k) => maps.Skip(k + 1).Select(second => (first, second)));
}
