using System.Runtime.CompilerServices;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Grids;

/// <summary>Every combination of the axes' values. A cell is a row-major index: the first axis varies slowest.</summary>
internal sealed class Grid
{
    public Grid(IReadOnlyList<Axis> axes, Location? at = null)
    {
        if (axes.Count > Limits.Axes)
            throw new InputException($"a sweep may have {Limits.Axes} axes, and this has {axes.Count}.", at);
        double size = axes.Aggregate(1.0, (cells, axis) => cells * axis.Points);
        if (size > Limits.Cells)
        {
            throw new InputException(
                $"a sweep may have {Numbers.Rounded(Limits.Cells)} cells, and this has {Numbers.Rounded(size, 3)}.", at);
        }
        Axes = axes;
        Cells = (long)size;
    }

    public IReadOnlyList<Axis> Axes { get; }

    public long Cells { get; }

    /// <summary>The cell's index along each axis.</summary>
    public int[] IndicesOf(long cell)
    {
        var indices = new int[Axes.Count];
        for (int k = Axes.Count - 1; k >= 0; k--)
        {
            (cell, long index) = Math.DivRem(cell, Axes[k].Points);
            indices[k] = (int)index;
        }
        return indices;
    }

    /// <summary>How far apart two neighbours along an axis are.</summary>
    public long Stride(int axis) => Axes.Skip(axis + 1).Aggregate(1L, (cells, later) => cells * later.Points);

    public long CellAt(ReadOnlySpan<int> indices)
    {
        long cell = 0;
        for (int k = 0; k < Axes.Count; k++)
            cell = (cell * Axes[k].Points) + indices[k];
        return cell;
    }

    /// <summary>Writes one axis's value in each of some cells, <paramref name="spacing"/> apart. Neighbours take no division.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void ValuesAt(int axis, ReadOnlySpan<long> cells, Span<double> values, int spacing = 1)
    {
        var (along, stride) = (Axes[axis], Stride(axis));
        var (index, value, end) = (0, 0.0, -1L);
        for (int k = 0; k < cells.Length; k++)
        {
            long cell = cells[k];
            if (cell >= end || cell < end - stride)
            {
                (index, end) = cell == end
                    ? (index + 1 < along.Points ? index + 1 : 0, end + stride)
                    : ((int)(cell / stride % along.Points), cell - (cell % stride) + stride);
                value = along[index];
            }
            values[k * spacing] = value;
        }
    }

    /// <summary>The value of each axis in the cell.</summary>
    public double[] PointOf(long cell)
    {
        var point = new double[Axes.Count];
        for (int k = point.Length - 1; k >= 0; k--)
        {
            (cell, long index) = Math.DivRem(cell, Axes[k].Points);
            point[k] = Axes[k][(int)index];
        }
        return point;
    }
}
