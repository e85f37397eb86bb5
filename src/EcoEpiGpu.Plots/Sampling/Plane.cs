using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;

namespace EcoEpiGpu.Plots.Sampling;

/// <summary>The places of a sample that one panel shows: two axes, from an origin that fixes the others.</summary>
internal sealed class Plane(MapSample sample, int across, int up, int origin = 0)
{
    private readonly int acrossStride = sample.Stride(across), upStride = sample.Stride(up);

    public int Columns { get; } = sample.Axes[across].Count;

    public int Rows { get; } = sample.Axes[up].Count;

    public Scale X => ScaleOf(sample.Model, across);

    public Scale Y => ScaleOf(sample.Model, up);

    public IEnumerable<int> Places => Enumerable.Range(0, Columns * Rows).Select(k => this[k % Columns, k / Columns]);

    public int this[int i, int j] => origin + (i * acrossStride) + (j * upStride);

    public static Scale ScaleOf(Model model, int axis) => Scale.Of(model.Axes[axis], Names.OfAxis(model, model.Axes[axis]));
}
