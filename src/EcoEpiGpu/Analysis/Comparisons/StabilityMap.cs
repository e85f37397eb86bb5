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
    private readonly Dictionary<Standing, RegionSize> sizes;

    private StabilityMap(Entrant entrant, string path, Survey survey, SweepSummary regimes)
    {
        (Name, Model, Path, Cells, Theorems, Regimes) = (entrant.Name, entrant.Model, path, survey.Cells, survey.Theorems, regimes);
        sizes = Regions.All.ToDictionary(region => region, region => RegionSize.Of(Model.Grid, Cells, region));
    }

    public string Name { get; }

    public Model Model { get; }

    /// <summary>Of its regime map.</summary>
    public string Path { get; }

    public CellStanding[] Cells { get; }

    public Theorem[] Theorems { get; }

    public SweepSummary Regimes { get; }

    public RegionSize this[Standing region] => sizes[region];

    /// <summary>Reads a model's regime map, and adds the local analysis of every cell.</summary>
    public static StabilityMap Of(Entrant entrant, string path, int threads, CancellationToken cancellation)
    {
        var survey = new Survey(entrant.Model);
        var count = new RegimeCount(entrant.Model);
        using var map = new MapReader(path);
        var rows = map.Batches().SelectMany(batch => count.Add(batch).Rows());
        var tiles = ByCell(rows, entrant.Model.Grid.Cells, path).Chunk(Survey.TileSize);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation };
        foreach (var batch in tiles.Chunk(4 * threads))
            Parallel.ForEach(batch, parallel, tile => survey.Tile(tile, cancellation));
        return new StabilityMap(entrant, path, survey, count.Summary(path, map.Header.Device, TimeSpan.Zero));
    }

    /// <summary>An undecided cell is no counterexample.</summary>
    public Coverage Hold(Theorem theorem, Standing region)
    {
        int[] holds = [.. Enumerable.Range(0, Cells.Length).Where(cell => theorem.Holds[cell] == true)];
        return new Coverage(
            holds.Count(cell => Cells[cell].Standing >= region),
            this[region].Cells,
            [.. holds.Where(
                cell => Cells[cell].Standing is not (Standing.Infeasible or Standing.Undecided) && Cells[cell].Standing < region)]);
    }

    /// <summary>The cells where a condition holds although there is no coexistence equilibrium.</summary>
    public long HoldsInVain(Theorem theorem) =>
        Enumerable.Range(0, Cells.Length).Count(cell => theorem.Holds[cell] == true && Cells[cell].Standing == Standing.Infeasible);

    /// <summary>The cells that are in a region of both models.</summary>
    public long Overlap(StabilityMap other, Standing region) =>
        Enumerable.Range(0, Cells.Length).Count(cell => Cells[cell].Standing >= region && other.Cells[cell].Standing >= region);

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
