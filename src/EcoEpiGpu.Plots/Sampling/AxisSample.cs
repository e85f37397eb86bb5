namespace EcoEpiGpu.Plots.Sampling;

/// <summary>The places that a picture has along one axis of a map, and the point of the axis that each one shows.</summary>
internal sealed class AxisSample
{
    private readonly bool covers;

    private AxisSample(Axis axis, int[] kept, bool covers) => (Axis, Kept, this.covers) = (axis, kept, covers);

    public Axis Axis { get; }

    /// <summary>For each place, its index on the axis.</summary>
    public int[] Kept { get; }

    public int Count => Kept.Length;

    /// <summary>Whether a place stands for several points.</summary>
    public bool IsReduced => covers && Count < Axis.Points;

    /// <summary>The whole axis. If it is too long, each place stands for a block of points and shows the middle one.</summary>
    public static AxisSample Whole(Axis axis, int most)
    {
        int count = Math.Min(axis.Points, most);
        return new(axis, [.. Enumerable.Range(0, count).Select(place => (int)(((2L * place) + 1) * axis.Points / (2L * count)))], true);
    }

    /// <summary>These points and no others.</summary>
    public static AxisSample Only(Axis axis, params IEnumerable<int> indices) => new(axis, [.. indices.Distinct()], false);

    /// <summary>As in "500 × 500 of the 2,000 × 2,000 cells". Null if no cell is passed over.</summary>
    public static string? Reduction(IReadOnlyList<AxisSample> axes)
    {
        string Size(Func<AxisSample, int> count) =>
            string.Join(" × ", axes.Where(axis => axis.Count > 1 || axis.IsReduced).Select(axis => Input.Numbers.Count(count(axis))));
        return axes.Any(axis => axis.IsReduced) ? $"{Size(axis => axis.Count)} of the {Size(axis => axis.Axis.Points)} cells" : null;
    }

    public double ValueAt(int place) => Axis[Kept[place]];

    /// <summary>The place that stands for a point, or -1.</summary>
    public int PlaceOf(int index) => covers ? (int)(((2L * index) + 1) * Count / (2L * Axis.Points)) : Array.IndexOf(Kept, index);
}
