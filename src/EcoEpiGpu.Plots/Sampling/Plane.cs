using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>The places of a sample that one panel shows: up to two axes, from an origin that fixes the others.</summary>
internal sealed class Plane(MapSample sample, Labels labels, int? across, int? up, int origin = 0)
{
    private readonly int acrossStride = sample.Stride(across ?? 0), upStride = sample.Stride(up ?? 0);

    public int Columns { get; } = across is { } k ? sample.Axes[k].Count : 1;

    public int Rows { get; } = up is { } k ? sample.Axes[k].Count : 1;

    public Scale X => across is { } k ? Scale.Of(sample.Model.Axes[k], labels) : Scale.Unmarked;

    public Scale Y => up is { } k ? Scale.Of(sample.Model.Axes[k], labels) : Scale.Unmarked;

    public IEnumerable<int> Places => Enumerable.Range(0, Columns * Rows).Select(k => this[k % Columns, k / Columns]);

    public int this[int i, int j] => origin + (i * acrossStride) + (j * upStride);
}
