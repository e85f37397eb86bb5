using System.Collections;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>How much of a grid a region covers, and how well the grid can know that.</summary>
/// <param name="Cells">Those in the region.</param>
/// <param name="Boundary">The cells, inside or out, with a neighbour on the other side.</param>
/// <param name="Undecided">The cells that may belong to it as well.</param>
/// <param name="GridError">Twice the standard error, in cells, of not knowing where between two cells the boundary runs.</param>
/// <param name="Total">The cells of the grid.</param>
internal sealed record RegionSize(long Cells, long Boundary, long Undecided, double GridError, long Total)
{
    public double Share => (double)Cells / Total;

    /// <summary>As a share of the grid.</summary>
    public double Uncertainty => (GridError + Undecided) / Total;

    /// <summary>
    /// The boundary may lie anywhere between two cells, an error with variance 1/12. The crossings in one plane of the grid are
    /// taken to err together, as those of a flat boundary do, and different planes to err independently.
    /// </summary>
    public static RegionSize Of(Grid grid, CellStability[] cells, StabilityRegion region)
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
        return new RegionSize(
            cells.Count(cell => cell.Region >= region),
            Enumerable.Range(0, cells.Length).Count(onBoundary.Get),
            region > StabilityRegion.Undecided ? cells.Count(cell => cell.Region == StabilityRegion.Undecided) : 0,
            2 * Math.Sqrt(variance),
            cells.Length);
    }

    /// <summary>Whether this is the larger by more than the errors of both, even if all the other's undecided cells belong to it.</summary>
    public bool Exceeds(RegionSize other) => Cells - other.Cells - other.Undecided > double.Hypot(GridError, other.GridError);
}
