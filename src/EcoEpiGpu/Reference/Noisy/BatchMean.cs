namespace EcoEpiGpu.Reference.Noisy;

/// <summary>
/// A time average, whose error is judged by how its integrals over some stretches scatter: the method of batch means (Fishman, 1978).
/// </summary>
/// <param name="Value">The average.</param>
/// <param name="Residuals">Of each stretch: its integral, less what the average would give.</param>
/// <param name="Time">Of them all.</param>
internal sealed record BatchMean(double Value, double[] Residuals, double Time)
{
    /// <summary>Each control costs the error one degree of freedom, of about thirty.</summary>
    private const int MostControls = 6;

    /// <summary>A control that is this many errors from 0 does not average 0 yet.</summary>
    private const double Unsettled = 4;

    /// <summary>One with less than this share of its error left by the others only repeats them.</summary>
    private const double Redundant = 1e-3;

    /// <summary>Its standard error.</summary>
    public double Error => Math.Sqrt(Inflation * Dot(Residuals, Residuals) * Residuals.Length / (Residuals.Length - 1 - Controls)) / Time;

    /// <summary>Between one stretch and the next. The error holds only if it is small.</summary>
    public double Correlation => Dot(Residuals[1..], Residuals) / Dot(Residuals, Residuals);

    private int Controls { get; init; }

    // What the uncertain slopes on the controls add to the variance.
    private double Inflation { get; init; } = 1;

    public static BatchMean Of(IEnumerable<(double Time, double Integral)> stretches)
    {
        (double Time, double Integral)[] all = [.. stretches];
        double time = all.Sum(one => one.Time), value = all.Sum(one => one.Integral) / time;
        return new(value, Array.ConvertAll(all, one => one.Integral - (value * one.Time)), time);
    }

    /// <summary>Of some averages that are truly 0, those that can serve as controls, each made independent of those before it.</summary>
    public static BatchMean[] AsControls(IEnumerable<BatchMean> zeros)
    {
        List<BatchMean> controls = [];
        foreach (var zero in zeros.TakeWhile(_ => controls.Count < MostControls))
        {
            var own = zero.ControlledBy(controls);
            if (own.Error > Redundant * zero.Error && Math.Abs(own.Value) < Unsettled * own.Error)
                controls.Add(own);
        }
        return [.. controls];
    }

    /// <summary>Less the part of its error that goes with theirs, by least squares: control variates (Lavenberg and Welch, 1981).</summary>
    public BatchMean ControlledBy(IEnumerable<BatchMean> controls) => controls.Aggregate(this, (mean, control) =>
    {
        double squares = Dot(control.Residuals, control.Residuals), slope = Dot(mean.Residuals, control.Residuals) / squares;
        return new(
            mean.Value - (slope * control.Value), [.. mean.Residuals.Zip(control.Residuals, (own, its) => own - (slope * its))], Time)
        {
            Controls = mean.Controls + 1,
            Inflation = mean.Inflation + (Math.Pow(control.Value * Time, 2) / (squares * Residuals.Length)),
        };
    });

    private static double Dot(double[] a, double[] b)
    {
        double sum = 0;
        for (int k = 0; k < a.Length; k++)
            sum += a[k] * b[k];
        return sum;
    }
}
