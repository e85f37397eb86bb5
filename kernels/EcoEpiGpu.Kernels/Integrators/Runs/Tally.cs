namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>The mean of a quantity over some time, and the integral of its squared distance from that.</summary>
internal readonly record struct Moments(double Mean, double Squares)
{
    /// <summary>From the integrals of the distance to some origin, and of its square.</summary>
    public static Moments About(double origin, double offsets, double squares, double time) =>
        new(origin + (offsets / time), Math.Max(0, squares - (offsets * offsets / time)));

    /// <summary>The integral, over that time, of the squared distance from another mean.</summary>
    public double SquaresAbout(double mean, double time) => Squares + (time * (Mean - mean) * (Mean - mean));
}

/// <summary>What one state did in a stretch of a noisy path.</summary>
/// <param name="Value">Of the state itself.</param>
/// <param name="Coordinate">Of its coordinate.</param>
/// <param name="First">The coordinate at the beginning.</param>
/// <param name="Last">And at the end.</param>
/// <param name="Shocks">What the noise added to it.</param>
/// <param name="Low">Its lowest.</param>
/// <param name="High">And its highest.</param>
internal readonly record struct StateTally(
    Moments Value, Moments Coordinate, double First, double Last, double Shocks, double Low, double High)
{
    /// <summary>What the drift and the pulses added to the coordinate.</summary>
    public double Trend => Last - First - Shocks;
}

/// <summary>A stretch of a noisy path.</summary>
/// <param name="Time">Its length.</param>
/// <param name="States">What each did.</param>
/// <param name="Integrals">Of the field's integrands.</param>
/// <param name="Growth">Of the tangent, in e-folds.</param>
internal sealed record Tally(double Time, StateTally[] States, double[] Integrals, double Growth)
{
    /// <summary>This and the stretch after it, as one.</summary>
    public Tally Then(Tally next)
    {
        Moments Pool(Moments a, Moments b)
        {
            double mean = a.Mean + ((b.Mean - a.Mean) * (next.Time / (Time + next.Time)));
            return new(mean, a.SquaresAbout(mean, Time) + b.SquaresAbout(mean, next.Time));
        }

        var states = States.Zip(next.States, (a, b) => new StateTally(
            Pool(a.Value, b.Value), Pool(a.Coordinate, b.Coordinate), a.First, b.Last, a.Shocks + b.Shocks, Math.Min(a.Low, b.Low),
            Math.Max(a.High, b.High)));
        return new(Time + next.Time, [.. states], [.. Integrals.Zip(next.Integrals, (a, b) => a + b)], Growth + next.Growth);
    }
}
