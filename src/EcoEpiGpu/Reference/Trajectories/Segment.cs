namespace EcoEpiGpu.Reference.Trajectories;

/// <summary>What a trajectory did over some time, such as one return from a section back to it. Points are in coordinates.</summary>
/// <param name="End">Where it ended.</param>
/// <param name="Duration">How long it took.</param>
/// <param name="Integral">Of each state's own value, and then of each counter's rate.</param>
/// <param name="Low">The lowest of each coordinate.</param>
/// <param name="High">The highest of each coordinate.</param>
/// <param name="Growth">The logarithm of the factor by which the tangent grew; NaN if none was carried.</param>
/// <param name="Arrived">Whether it reached the section or the time that it was sent to.</param>
internal sealed record Segment(double[] End, double Duration, double[] Integral, double[] Low, double[] High, double Growth, bool Arrived)
{
    /// <summary>Whether a trigger set off a jump in it.</summary>
    public bool HasFired { get; init; }

    public static Segment Join(IEnumerable<Segment> segments) => segments.Aggregate((all, next) => all.Then(next));

    public Segment Then(Segment next)
    {
        double[] integral = [.. Integral], low = [.. Low], high = [.. High];
        for (int i = 0; i < integral.Length; i++)
            integral[i] += next.Integral[i];
        for (int i = 0; i < low.Length; i++)
        {
            low[i] = Math.Min(low[i], next.Low[i]);
            high[i] = Math.Max(high[i], next.High[i]);
        }
        return new Segment(next.End, Duration + next.Duration, integral, low, high, Growth + next.Growth, next.Arrived)
        {
            HasFired = HasFired || next.HasFired,
        };
    }
}
