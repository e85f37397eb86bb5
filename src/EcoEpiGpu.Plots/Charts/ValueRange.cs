using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Charts;

/// <summary>The span of a column's values, and the kind of scale that shows them best.</summary>
internal sealed record ValueRange(double Low, double High, bool IsLogarithmic)
{
    /// <summary>Values that span more than this ratio, and mostly sit near the bottom of a linear scale, get a logarithmic one.</summary>
    private const double WideRatio = 100;

    public bool IsDiverging => Low < 0 && High > 0;

    public SKColor[] Ramp => IsDiverging ? Palette.Diverging : Palette.Sequential;

    /// <summary>Null if no value can be shown. Leave <paramref name="logarithmic"/> null to have it chosen.</summary>
    public static ValueRange? Of(IEnumerable<double> values, bool? logarithmic)
    {
        double[] sorted = [.. values.Where(double.IsFinite).Order()], positive = [.. sorted.Where(value => value > 0)];
        bool log = logarithmic
            ?? (positive.Length > 0 && sorted[0] >= 0 && positive[^1] > WideRatio * positive[0] && positive[positive.Length / 2] < positive[^1] / 20);
        double[] shown = log ? positive : sorted;
        if (shown.Length == 0)
            return null;
        double room = shown[^1] - shown[0] > 1e-9 * Math.Abs(shown[0]) ? 0 : shown[0] == 0 ? 1 : Math.Abs(shown[0]) / 10;
        return new ValueRange(shown[0] == 0 ? 0 : shown[0] - room, shown[^1] + room, log);
    }

    public ColorBar Bar(string title)
    {
        var scale = IsLogarithmic ? Scale.Log(title, Low, High) : Scale.Linear(title, Low, High);
        // Each sign gets half of the ramp, so that zero is its pale middle however lopsided the values are.
        double zero = scale.Fraction(0);
        return new ColorBar(scale, at => Palette.Along(Ramp, !IsDiverging ? at : at < zero ? at / zero / 2 : 0.5 + ((at - zero) / (1 - zero) / 2)));
    }
}
