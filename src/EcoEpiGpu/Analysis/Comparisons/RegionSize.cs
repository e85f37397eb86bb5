using System.Collections;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>How much of a box a region covers, and how well a grid or a sample can know that.</summary>
/// <param name="Cells">Those in the region.</param>
/// <param name="Boundary">The cells, inside or out, with a neighbour on the other side. Null for a sample.</param>
/// <param name="Undecided">The cells that may belong to it as well.</param>
/// <param name="GridError">Twice the standard error, in cells, of not knowing where between two cells the boundary runs.</param>
/// <param name="Total">The cells of the grid.</param>
internal sealed record RegionSize(long Cells, long? Boundary, long Undecided, double GridError, long Total)
{
    public double Share => (double)Cells / Total;

    /// <summary>The upper end allows for every undecided cell.</summary>
    public IntervalEstimate Estimate => Boundary is null
        ? IntervalEstimate.OfShare(Share, Total) with { High = IntervalEstimate.OfShare((double)(Cells + Undecided) / Total, Total).High }
        : new(Share, Math.Max(0, Share - (GridError / Total)), Math.Min(1, Share + Uncertainty));

    /// <summary>As a share of the box.</summary>
    public double Uncertainty =>
        Boundary is null ? Math.Max(Estimate.High - Share, Share - Estimate.Low) : (GridError + Undecided) / Total;

    public static RegionSize Of(Grid grid, CellStability[] cells, StabilityRegion region)
    {
        var size = new RegionSize(
            cells.Count(cell => cell.Region >= region), null,
            region == StabilityRegion.NotRefuted ? cells.Count(cell => cell.Region == StabilityRegion.Undecided) : 0, 0, cells.Length);
        return grid.Design is null ? size.WithBoundary(grid, cells, region) : size;
    }

    /// <summary>
    /// How much larger it is than another model's, with the undecided cells of either counted against it. Over a sample, only the points
    /// that are in one region and not the other add to the error, as in McNemar's test.
    /// </summary>
    /// <param name="other">On the same cells.</param>
    /// <param name="shared">The cells in both.</param>
    public IntervalEstimate Lead(RegionSize other, long shared)
    {
        double lead = Cells - other.Cells, discordant = Cells + other.Cells - (2 * shared);

        // The 1 and the half keep a handful of points from passing for a difference.
        double error = Boundary is null
            ? (IntervalEstimate.Z * Math.Sqrt(discordant + 1 - (lead * lead / Total))) + 0.5
            : double.Hypot(GridError, other.GridError);
        return new(lead / Total, (lead - error - other.Undecided) / Total, (lead + error + Undecided) / Total);
    }

    /// <summary>
    /// The boundary may lie anywhere between two cells, an error with variance 1/12. The crossings in one plane of the grid are
    /// taken to err together, as those of a flat boundary do, and different planes to err independently.
    /// </summary>
    private RegionSize WithBoundary(Grid grid, CellStability[] cells, StabilityRegion region)
    {
        var onBoundary = new BitArray(cells.Length);
        double variance = 0;
        int stride = cells.Length;
        foreach (var axis in grid.Axes)
        {
            stride /= axis.Points;
            double[] entering = new double[axis.Points], leaving = new double[axis.Points];
            for (int cell = 0; cell < cells.Length; cell++)
            {
                int plane = cell / stride % axis.Points;
                bool inside = cells[cell].Region >= region;
                if (plane == axis.Points - 1 || inside == cells[cell + stride].Region >= region)
                    continue;
                (inside ? leaving : entering)[plane]++;
                onBoundary[cell] = onBoundary[cell + stride] = true;
            }
            variance += entering.Concat(leaving).Sum(crossings => crossings * crossings / 12);
        }
        return this with { Boundary = Enumerable.Range(0, cells.Length).Count(onBoundary.Get), GridError = 2 * Math.Sqrt(variance) };
    }
}
