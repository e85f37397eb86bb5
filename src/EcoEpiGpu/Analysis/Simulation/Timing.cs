using EcoEpiGpu.Input;
using EcoEpiGpu.Models.Files;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>The times at which trajectories are written down.</summary>
internal static class Timing
{
    /// <summary>Of all trajectories together.</summary>
    public const int MostRows = 10_000_000;

    /// <summary>Evenly spaced, both ends included. In discrete time they are whole, and at most one to a generation.</summary>
    /// <exception cref="InputException">An end or the number of points is out of range.</exception>
    public static double[] Of(TimeScale scale, double from, double until, int points)
    {
        if (!(until > 0 && double.IsFinite(until)))
            throw new InputException($"the time to simulate must be a number above 0, not {Numbers.Exact(until)}.");
        if (!(from >= 0 && from < until))
            throw new InputException($"`from` must be at least 0 and before the end, {Numbers.Exact(until)}, not {Numbers.Exact(from)}.");
        if (points is < 2 or > MostRows)
            throw new InputException($"the number of points must be from 2 to {Numbers.Count(MostRows)}, not {points}.");
        foreach (double end in new[] { until, from }.Where(end => scale.Nearest(end) != end))
            throw new InputException($"in discrete time, simulate a whole number of generations, not {Numbers.Exact(end)}.");
        int last = (int)Math.Min(points - 1, (until - from) / scale.Grain);
        return [.. Enumerable.Range(0, last + 1).Select(k => k == last ? until : scale.Nearest(from + ((until - from) * k / last)))];
    }
}
