using EcoEpiGpu.Input;

namespace EcoEpiGpu.Models.Grids;

/// <summary>The starting values tried in every cell, for the states named under <c>[starts]</c>.</summary>
internal sealed class StartSet
{
    /// <summary>With a count, the points are spread over the ranges; without, they are every combination of the lists.</summary>
    public StartSet(IReadOnlyList<Axis> ranges, int? count, Location? at)
    {
        Ranges = ranges;
        double size = ranges.Count == 0 ? 1 : count ?? ranges.Aggregate(1.0, (starts, range) => starts * range.Points);
        if (size > Limits.Starts)
            throw new InputException($"a cell may have {Numbers.Count(Limits.Starts)} starts, and this has {Numbers.Rounded(size)}.", at);
        Func<int, double[]> point = count is null
            ? i => new Grid(ranges, at).PointOf(i)
            : i => [.. ranges.Select((range, k) => range.At(Halton.At(i, k)))];
        Points = [.. Enumerable.Range(0, (int)size).Select(point)];
    }

    public IReadOnlyList<Axis> Ranges { get; }

    /// <summary>For each start, a value from each range. Without <c>[starts]</c> there is one, empty.</summary>
    public IReadOnlyList<double[]> Points { get; }
}
