using MathNet.Numerics.Statistics;

namespace EcoEpiGpu.Analysis.Sensitivities;

/// <summary>The shares of a response's variance that are due to one parameter, from the groups of a Saltelli design.</summary>
internal static class SobolIndices
{
    /// <summary>With fewer groups than this, an interval by the normal approximation means nothing.</summary>
    public const int FewestGroups = 16;

    /// <summary>A response whose deviation is below this share of its mean is constant but for the solver's error.</summary>
    private const double Constant = 1e-9;

    public static bool Varies(IEnumerable<double> values) =>
        values.Where(double.IsFinite).MeanStandardDeviation() is var (mean, deviation) && deviation > Constant * Math.Abs(mean);

    /// <summary>
    /// The first-order index by the estimator of Saltelli and others (2010), and the total index by Jansen's (1999). A group counts if it
    /// has the three values that they need.
    /// </summary>
    public static (IntervalEstimate FirstOrder, IntervalEstimate Total) Of(double[] values, int parameter, int parameters)
    {
        int size = parameters + 2;
        var groups = Enumerable.Range(0, values.Length / size)
            .Select(k => (A: values[k * size], B: values[(k * size) + 1], Mixed: values[(k * size) + 2 + parameter]))
            .Where(group => double.IsFinite(group.A + group.B + group.Mixed)).ToArray();
        if (groups.Length < FewestGroups || !Varies(groups.SelectMany(group => new[] { group.A, group.B })))
            return (IntervalEstimate.None, IntervalEstimate.None);
        double mean = groups.Average(group => (group.A + group.B) / 2);
        double[] variance = Array.ConvertAll(groups, group => (Square(group.A - mean) + Square(group.B - mean)) / 2);
        return (
            Ratio(Array.ConvertAll(groups, group => (group.B - mean) * (group.Mixed - group.A)), variance),
            Ratio(Array.ConvertAll(groups, group => Square(group.Mixed - group.A) / 2), variance));
    }

    private static double Square(double x) => x * x;

    // Of two means, with its error by the delta method.
    private static IntervalEstimate Ratio(double[] above, double[] below)
    {
        double whole = below.Average(), ratio = above.Average() / whole;
        double error = above.Zip(below, (u, v) => (u - (ratio * v)) / whole).StandardDeviation() / Math.Sqrt(above.Length);
        return new(ratio, ratio - (IntervalEstimate.Z * error), ratio + (IntervalEstimate.Z * error));
    }
}
