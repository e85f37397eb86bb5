using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Sweeps.Refinement;

/// <summary>The rows of some cells, in order, in chunks of whole cells.</summary>
/// <param name="count">How many cells.</param>
/// <param name="cellAt">The cell at each position from 0.</param>
internal delegate IEnumerable<MapRow[]> ComputeCells(long count, Func<long, long> cellAt);

/// <summary>
/// Computes a coarse grid, then halves every box in which labels differ, down to single cells. A cell computed on a box's
/// face also tests the box next door, so a boundary is followed wherever it leads. The cells asked for depend only on the
/// answers so far.
/// </summary>
internal sealed class Refiner
{
    /// <summary>Coarse intervals along each axis. An island narrower than one can be missed.</summary>
    private const int PlaneIntervals = 64;
    private const int SpaceIntervals = 24;

    /// <summary>A finer coarse grid than this would save too little.</summary>
    private const int LeastSpacing = 4;

    /// <summary>
    /// One cell in this many is sampled, within bounds. With no error in the most, the rate is under 0.01% at 95% confidence.
    /// </summary>
    private const int CellsPerSample = 128;
    private const int FewestSamples = 500;
    private const int MostSamples = 30_000;

    private const int SampleSeed = 1;

    private readonly Grid grid;
    private readonly ComputeCells compute;
    private readonly int[][] cuts;
    private readonly Box[] coarse;
    private readonly Labels labels = new();
    private readonly Dictionary<long, MapRow[]> computed = [];

    private Refiner(Grid grid, ComputeCells compute)
    {
        this.grid = grid;
        this.compute = compute;
        int intervals = grid.Axes.Count(axis => axis.AsRange is not null && axis.Points > LeastSpacing) > 2
            ? SpaceIntervals
            : PlaneIntervals;
        cuts = [.. grid.Axes.Select(axis => Cuts(axis, intervals))];
        coarse = Box.Between(cuts);
    }

    /// <summary>
    /// Does all the computing at once. The rows, one set for every cell of the grid in order, are then made as they are read.
    /// </summary>
    public static (IEnumerable<MapRow> Rows, RefinementReport Report) Run(Grid grid, ComputeCells compute)
    {
        var refiner = new Refiner(grid, compute);
        refiner.Settle(Box.Product(refiner.cuts).Select(indices => grid.CellAt(indices)));

        var sample = refiner.Sample();
        refiner.Settle(sample.Keys);
        int wrong = sample.Count(pair => refiner.labels.Of(refiner.computed[pair.Key]) != pair.Value);
        return (refiner.Rows(), new RefinementReport(refiner.computed.Count, sample.Count, wrong));
    }

    // Listed values need not be close or in order, so nothing is inferred across them.
    private static int[] Cuts(Axis axis, int intervals)
    {
        int last = axis.Points - 1, spacing = axis.AsRange is not null ? Math.Max(LeastSpacing, (last + intervals - 1) / intervals) : 1;
        return [.. Enumerable.Range(0, (last + spacing - 1) / spacing).Select(k => k * spacing), last];
    }

    // Computes the cells, then the corners of the boxes that they split, and so on until nothing splits.
    private void Settle(IEnumerable<long> wanted)
    {
        while (wanted.Where(cell => !computed.ContainsKey(cell)).Distinct().Order().ToArray() is { Length: > 0 } cells)
        {
            var created = new List<Box>();
            foreach (var chunk in compute(cells.Length, position => cells[position]))
            {
                for (int r = 0; r < chunk.Length; r += chunk[r].Attractors)
                {
                    var rows = computed[chunk[r].Cell] = chunk[r..(r + chunk[r].Attractors)];
                    var computedCell = new ComputedCell(grid.IndicesOf(chunk[r].Cell), labels.Of(rows));
                    foreach (var box in CoarseBoxesAt(computedCell.Indices))
                        box.Show(computedCell, created);
                }
            }
            wanted = created.SelectMany(box => box.Corners).Select(indices => grid.CellAt(indices));
        }
    }

    // A cell on a cut touches the boxes on both sides of it.
    private IEnumerable<Box> CoarseBoxesAt(int[] indices) => Box
        .Product(indices.Select((index, k) => Array.BinarySearch(cuts[k], index) is var at && at < 0
            ? [~at - 1]
            : new[] { Math.Max(at - 1, 0), Math.Min(at, IntervalsAlong(k) - 1) }.Distinct().ToArray()))
        .Select(position => coarse[position.Index().Aggregate(0, (flat, along) => (flat * IntervalsAlong(along.Index)) + along.Item)]);

    private int IntervalsAlong(int axis) => Math.Max(1, cuts[axis].Length - 1);

    private Box LeafAt(int[] indices) => CoarseBoxesAt(indices).First().LeafAt(indices);

    // Each with the label that it would have been given.
    private Dictionary<long, int> Sample()
    {
        var random = new Random(SampleSeed);
        return Enumerable.Range(0, (int)Math.Clamp(grid.Cells / CellsPerSample, FewestSamples, MostSamples))
            .Select(_ => random.NextInt64(grid.Cells))
            .Where(cell => !computed.ContainsKey(cell))
            .Distinct()
            .ToDictionary(cell => cell, cell => LeafAt(grid.IndicesOf(cell)).Label);
    }

    private IEnumerable<MapRow> Rows()
    {
        long[] known = [.. computed.Keys.Order(), grid.Cells];
        Verdict[] inferred = [];
        for (long cell = 0, next = 0, sameUntil = -1; cell < grid.Cells; cell++)
        {
            if (cell == known[next])
            {
                foreach (var row in computed[known[next++]])
                    yield return row;
                continue;
            }
            if (cell > sameUntil)
            {
                int[] indices = grid.IndicesOf(cell);
                var leaf = LeafAt(indices);
                (inferred, sameUntil) = (labels.Inferred(leaf.Label), cell + leaf.High[^1] - indices[^1]);
            }
            for (int a = 0; a < inferred.Length; a++)
                yield return new MapRow(cell, a, inferred.Length, inferred[a], Computed: false);
        }
    }
}
