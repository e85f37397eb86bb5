using EcoEpiGpu.Input;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Sweeps;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>A condition held against a region.</summary>
/// <param name="Covered">The region's cells in which it holds.</param>
/// <param name="Region">All the region's cells.</param>
/// <param name="Counterexamples">The cells where it holds and coexistence is feasible, but that are not in the region.</param>
internal sealed record Coverage(long Covered, long Region, IReadOnlyList<int> Counterexamples)
{
    public double Share => (double)Covered / Region;
}

/// <summary>Where one model's coexistence equilibrium is feasible and stable.</summary>
internal sealed class StabilityMap
{
    private readonly Dictionary<StabilityRegion, RegionSize> sizes;

    private StabilityMap(ComparedModel compared, string path, LocalAnalysis analysis, SweepSummary regimes)
    {
        (Name, Model, Path, Cells, Theorems, Regimes) = (compared.Name, compared.Model, path, analysis.Cells, analysis.Theorems, regimes);
        sizes = Regions.All.ToDictionary(region => region, region => RegionSize.Of(Model.Grid, Cells, region));
    }

    public string Name { get; }

    public Model Model { get; }

    /// <summary>Of its regime map.</summary>
    public string Path { get; }

    public CellStability[] Cells { get; }

    public Theorem[] Theorems { get; }

    public SweepSummary Regimes { get; }

    public RegionSize this[StabilityRegion region] => sizes[region];

    /// <summary>Reads a model's regime map, and adds the local analysis of every cell.</summary>
    public static StabilityMap Of(ComparedModel compared, string path, int threads, CancellationToken cancellation)
    {
        var analysis = new LocalAnalysis(compared.Model);
        var count = new RegimeCount(compared.Model);
        using var map = new MapReader(path);
        var rows = map.Batches().SelectMany(batch => count.Add(batch).Rows());
        var tiles = ByCell(rows, compared.Model.Grid.Cells, path).Chunk(LocalAnalysis.TileSize);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        foreach (var batch in tiles.Chunk(4 * threads))
            Parallel.ForEach(batch, parallel, tile => analysis.Tile(tile, cancellation));
        return new StabilityMap(compared, path, analysis, count.Summary(path, map.Header.Device, TimeSpan.Zero));
    }

    /// <summary>An undecided cell is no counterexample.</summary>
    public Coverage Hold(Theorem theorem, StabilityRegion region)
    {
        int[] holds = [.. Enumerable.Range(0, Cells.Length).Where(cell => theorem.Holds[cell] == true)];
        return new Coverage(
            holds.Count(cell => Cells[cell].Region >= region),
            this[region].Cells,
            [.. holds.Where(
                cell => Cells[cell].Region is not (StabilityRegion.Infeasible or StabilityRegion.Undecided)
                    && Cells[cell].Region < region)]);
    }

    /// <summary>The cells where a condition holds although there is no coexistence equilibrium.</summary>
    public long HoldsInVain(Theorem theorem) =>
        Enumerable.Range(0, Cells.Length).Count(cell => theorem.Holds[cell] == true && Cells[cell].Region == StabilityRegion.Infeasible);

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

    private static IEnumerable<MapRow[]> ByCell(IEnumerable<MapRow> rows, long cells, string path)
    {
        List<MapRow> ofCell = [];
        long next = 0;
        foreach (var row in rows.TakeWhile(row => row.Cell == next && next < cells))
        {
            ofCell.Add(row);
            if (ofCell.Count < row.Attractors)
                continue;
            yield return [.. ofCell];
            ofCell.Clear();
            next++;
        }
        if (next < cells)
            throw new InputException($"{path} lacks cell {Numbers.Count(next)} of its grid. If it is a shard, run 'ecoepi merge' first.");
    }
}
