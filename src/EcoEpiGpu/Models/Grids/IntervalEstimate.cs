namespace EcoEpiGpu;

/// <summary>A number that was estimated from a finite set of cells. From a sample, the range is a 95% confidence interval.</summary>
/// <param name="Value">The estimate. NaN if there is none.</param>
/// <param name="Low">The lower end of its range.</param>
/// <param name="High">The upper end.</param>
public readonly record struct IntervalEstimate(double Value, double Low, double High)
{
    /// <summary>The standard errors on each side of a 95% interval.</summary>
    internal const double Z = 1.959964;

    internal static IntervalEstimate None => new(double.NaN, double.NaN, double.NaN);

    /// <summary>Whether the whole range lies on one side of zero.</summary>
    public bool ExcludesZero => Low > 0 || High < 0;

    /// <summary>Wilson's interval for a share of independent points. It holds for rare outcomes too.</summary>
    internal static IntervalEstimate OfShare(double share, double points)
    {
        double added = Z * Z / points, middle = (share + (added / 2)) / (1 + added);
        double half = Math.Sqrt((added * share * Math.Max(0, 1 - share)) + (added * added / 4)) / (1 + added);
        return new(share, Math.Clamp(middle - half, 0, share), Math.Max(share, Math.Min(middle + half, 1)));
    }
}
