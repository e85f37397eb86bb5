using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The span of a column's values, and the colours along it.</summary>
internal sealed record ValueRange(double Low, double High, bool IsLogarithmic)
{
    /// <summary>Values that span more than this ratio may get a logarithmic scale.</summary>
    private const double WideRatio = 100;

    /// <summary>They do if most of them lie in this share of a linear one, where they would all have one colour.</summary>
    private const double Bottom = 0.05;

    /// <summary>Values that agree to this share are one value.</summary>
    private const double Flat = 1e-9;

    /// <summary>Null if no value can be shown. Leave <paramref name="logarithmic"/> null to have it chosen.</summary>
    public static ValueRange? Of(IEnumerable<double> values, bool? logarithmic)
    {
        bool log = logarithmic ?? SuitsLogarithm(values);
        var shown = values.Where(value => double.IsFinite(value) && (!log || value > 0));
        if (!shown.Any())
            return null;
        double low = shown.Min(), high = shown.Max();
        double room = high - low > Flat * Math.Abs(low) ? 0 : low == 0 ? 1 : Math.Abs(low) / 10;
        return new ValueRange(low == 0 ? 0 : low - room, high + room, log);
    }

    public static bool SuitsLogarithm(IEnumerable<double> values)
    {
        var positive = values.Where(value => value > 0 && double.IsFinite(value));
        double high = positive.DefaultIfEmpty().Max();
        return high > WideRatio * positive.DefaultIfEmpty().Min() && !values.Any(value => value < 0)
            && 2 * positive.Count(value => value < Bottom * high) > positive.Count();
    }

    /// <summary>The colour that far from <see cref="Low"/> to <see cref="High"/>.</summary>
    public SKColor ColorAt(double fraction)
    {
        if (!(Low < 0 && High > 0))
            return Palette.Along(Palette.Sequential, fraction);
        // Each sign gets half of the ramp, so that zero is its pale middle however lopsided the values are.
        double zero = Low / (Low - High);
        return Palette.Along(Palette.Diverging, fraction < zero ? fraction / zero / 2 : 0.5 + ((fraction - zero) / (1 - zero) / 2));
    }

    public ColorBar Bar(string title) => new(IsLogarithmic ? Scale.Log(title, Low, High) : Scale.Linear(title, Low, High), ColorAt);
}
