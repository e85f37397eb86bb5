using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>A condition held against a region.</summary>
/// <param name="Covered">The region's cells in which it holds.</param>
/// <param name="Region">All the region's cells.</param>
/// <param name="Counterexamples">The cells where it holds and the equilibrium is feasible, but is known not to be so stable.</param>
internal sealed record Coverage(long Covered, long Region, IReadOnlyList<int> Counterexamples)
{
    public double Share => (double)Covered / Region;
}

/// <summary>One model's regions, with their sizes.</summary>
/// <param name="model">On the common grid.</param>
/// <param name="path">Of its regime map.</param>
/// <param name="regions">Of its cells.</param>
/// <param name="regimes">What its regime map adds up to.</param>
internal sealed class StabilityMap(Model model, string path, RegionMap regions, SweepSummary regimes)
{
    private readonly Dictionary<StabilityRegion, RegionSize> sizes =
        Comparisons.Regions.All().ToDictionary(region => region, region => RegionSize.Of(model.Grid, regions.Cells, region));

    public string Name => regions.Name;

    public Model Model => model;

    public string Path => path;

    public RegionMap Regions => regions;

    public CellStability[] Cells => regions.Cells;

    public SweepSummary Regimes => regimes;

    public RegionSize this[StabilityRegion region] => sizes[region];

    /// <summary>A cell that is undecided, or merely not proved, is no counterexample.</summary>
    public Coverage Hold(string theorem, StabilityRegion region)
    {
        int[] holds = [.. Enumerable.Range(0, Cells.Length).Where(cell => regions.Theorems[theorem][cell] == true)];
        return new Coverage(
            holds.Count(cell => Cells[cell].Region >= region),
            this[region].Cells,
            [.. holds.Where(
                cell => Cells[cell].Region is StabilityRegion.Feasible or StabilityRegion.LocallyStable && Cells[cell].Region < region)]);
    }

    /// <summary>The cells where a condition holds although there is no such equilibrium.</summary>
    public long HoldsInVain(string theorem) =>
        Cells.Zip(regions.Theorems[theorem]).Count(pair => pair is ({ Region: StabilityRegion.Infeasible }, true));

    /// <summary>The cells that are in a region of both models.</summary>
    public long Overlap(StabilityMap other, StabilityRegion region) =>
        Enumerable.Range(0, Cells.Length).Count(cell => Cells[cell].Region >= region && other.Cells[cell].Region >= region);

    /// <summary>How much larger a region is here than in another model, as a share of the box.</summary>
    public IntervalEstimate Lead(StabilityMap other, StabilityRegion region) => this[region].Lead(other[region], Overlap(other, region));

    /// <summary>The cells in a region of both maps, as a share of those in that region of either.</summary>
    public double Jaccard(StabilityMap other, StabilityRegion region)
    {
        long both = Overlap(other, region);
        return (double)both / (this[region].Cells + other[region].Cells - both);
    }
}
