using System.Runtime.CompilerServices;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Grids;

/// <summary>
/// The cells of a sweep: every combination of the axes' values, by a row-major index in which the first axis varies slowest. Or those of a
/// sample over the axes' ranges, which have no neighbours, strides or indices.
/// </summary>
internal sealed class Grid
{
    private readonly long[] strides;
    private readonly Func<long, double>[]? sampled;
    private readonly double[][]? given;

    public Grid(IReadOnlyList<Axis> axes, Location? at = null, SampleDesign? design = null)
    {
        if (axes.Count > Limits.Axes)
            throw new InputException($"a sweep may have {Limits.Axes} axes, and this has {axes.Count}.", at);
        double size = design is null
            ? axes.Aggregate(1.0, (cells, axis) => cells * axis.Points)
            : (double)design.Count * design.CellsPerGroup(axes.Count);
        if (size > Limits.Cells)
        {
            throw new InputException(
                $"a sweep may have {Numbers.Rounded(Limits.Cells)} cells, and this has {Numbers.Rounded(size, 3)}.", at);
        }
        (Axes, Cells, Design) = (axes, (long)size, design);
        strides = [.. axes.Select((_, k) => axes.Skip(k + 1).Aggregate(1L, (cells, later) => cells * later.Points))];
        given = design?.Given is not { } points ? null : [.. axes.Select(axis => points.Columns.GetValueOrDefault(axis.Name)
            ?? throw new InputException($"the given points have no column '{axis.Name}'.", at))];
        sampled = design is null ? null : [.. axes.Select((axis, k) => given is null ? design.Along(k, axes.Count)
            : cell => axis.To > axis.From ? (given[k][cell] - axis.From) / (axis.To - axis.From) : 0.5)];
    }

    public IReadOnlyList<Axis> Axes { get; }

    public long Cells { get; }

    /// <summary>Null unless the cells are a sample.</summary>
    public SampleDesign? Design { get; }

    /// <summary>How far along an axis a cell of a sample lies, from 0 to 1.</summary>
    public double FractionOf(int axis, long cell) => sampled![axis](cell);

    /// <summary>The k-th of a sequence of cells that are spread over the whole box.</summary>
    public long Spread(int k) =>
        sampled is null ? CellAt([.. Axes.Select((axis, d) => (int)(Halton.At(k, d) * axis.Points))]) : k % Cells;

    /// <exception cref="InputException">The cells are a sample.</exception>
    public void RequireRegular(string user)
    {
        if (Design is not null)
            throw new InputException($"{user} needs the grid of a [sweep], and this is a [sample].");
    }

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
    public long Stride(int axis) => strides[axis];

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
        if (sampled is not null)
        {
            for (int k = 0; k < cells.Length; k++)
                values[k * spacing] = ValueAt(axis, cells[k]);
            return;
        }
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

    public double ValueAt(int axis, long cell) =>
        sampled is null ? Axes[axis][(int)(cell / strides[axis] % Axes[axis].Points)]
        : given?[axis][cell] ?? Axes[axis].At(sampled[axis](cell));

    /// <summary>The value of each axis in the cell.</summary>
    public double[] PointOf(long cell)
    {
        var point = new double[Axes.Count];
        for (int k = 0; k < point.Length; k++)
            point[k] = ValueAt(k, cell);
        return point;
    }
}
