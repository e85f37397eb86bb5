using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Models;

/// <summary>Where a trajectory begins: a value for each axis, and the starting state.</summary>
internal sealed record Origin(double[] Point, double[] Start);

internal static class Origins
{
    /// <summary>Enough for every corner of five axes, with as many points between them.</summary>
    private const int MostSamples = 64;

    /// <summary>
    /// A few of a sweep's origins, spread over its cells and starts. Things tend to change at corners, so every other one is.
    /// </summary>
    public static Origin[] Sample(Model model)
    {
        int starts = model.Starts.Points.Count, count = (int)Math.Min(MostSamples, 2.0 * model.Grid.Cells * starts);
        var sample = new List<Origin>();
        for (int k = 0; k < count; k++)
        {
            // The corners of the box round some given points may be no model at all.
            double[] point = model.Grid.Design?.Given is null ? InBox(model, k) : model.Grid.PointOf(k * model.Grid.Cells / count);
            var origin = new Origin(point, model.InitialAt(point, k % starts));
            if (!sample.Exists(other => other.Point.AsSpan().SequenceEqual(point) && other.Start.AsSpan().SequenceEqual(origin.Start)))
                sample.Add(origin);
        }
        return [.. sample];
    }

    /// <summary>Whether every state is finite, and none that is listed as a species is negative.</summary>
    public static bool CanStartFrom(this Model model, Origin origin) => model.CanStartFrom(origin.Start);

    public static bool CanStartFrom(this Model model, ReadOnlySpan<double> start)
    {
        for (int i = 0; i < start.Length; i++)
        {
            if (!double.IsFinite(start[i]) || (start[i] < 0 && model.ListsAsSpecies(i)))
                return false;
        }
        return true;
    }

    private static double[] InBox(Model model, int k)
    {
        var point = new double[model.Axes.Count];
        for (int d = 0; d < point.Length; d++)
        {
            double share = k % 2 == 0 && (MostSamples >> (d + 2)) > 0 ? (k >> (d + 1)) & 1 : Halton.At(k / 2, d);
            var axis = model.Axes[d];
            point[d] = model.Grid.Design is not null && share is > 0 and < 1 ? axis.At(share)
                : axis[(int)Math.Round(share * (axis.Points - 1))];
        }
        return point;
    }
}
