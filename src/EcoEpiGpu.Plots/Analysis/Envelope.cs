using EcoEpiGpu.Analysis.Simulation;
using EcoEpiGpu.Input;
using EcoEpiGpu.Plots.Drawing;
using EcoEpiGpu.Plots.Style;
using MathNet.Numerics.Statistics;
using SkiaSharp;

namespace EcoEpiGpu.Plots.Analysis;

/// <summary>The quantiles of one column over some trajectories, at each time. Under noise a few of the paths are drawn over it.</summary>
/// <remarks>Of a condition it is one line: the share of them on which it holds.</remarks>
internal sealed class Envelope
{
    private const int PathsDrawn = 3;
    private const byte OuterAlpha = 40, InnerAlpha = 70;

    private static readonly double[] Shares = [0.025, 0.25, 0.5, 0.75, 0.975];

    private readonly double[] times;
    private readonly double[][] quantiles;
    private readonly (double, double)[][] paths;
    private readonly SKColor color;
    private readonly int count;

    // Once a trajectory has ended early, the rest would be a biased sample.
    public Envelope(TimeSeries[] runs, int column, SKColor color, bool isCondition)
    {
        int rows = runs.Min(run => run.Times.Length - (run.Stopped is null ? 0 : 1));
        (times, this.color, count) = (runs[0].Times[..rows], color, runs.Length);

        // A cell with no noise has one trajectory, which stands for as many paths as the others have.
        var origins = runs.GroupBy(run => run.Key with { Path = 0 }).ToArray();
        int most = origins.Max(origin => origin.Count());
        TimeSeries[] weighed = [.. origins.SelectMany(origin => origin.Count() == 1 ? Enumerable.Repeat(origin.First(), most) : origin)];
        double[] At(int row) => [.. weighed.Select(run => run.Values[column][row]).Where(double.IsFinite).Order()];
        double[][] sorted = [.. times.Select((_, row) => isCondition ? [At(row).DefaultIfEmpty(double.NaN).Average()] : At(row))];
        quantiles = Array.ConvertAll(Shares, share =>
            Array.ConvertAll(sorted, values => SortedArrayStatistics.QuantileCustom(values, share, QuantileDefinition.R7)));
        paths = most > 1 && origins.Length == 1 && !isCondition
            ? [.. runs.Take(PathsDrawn).Select(run => run.Times.Zip(run.Values[column]).ToArray())]
            : [];
    }

    /// <summary>What a scale must hold.</summary>
    public IEnumerable<double> Shown =>
        [.. quantiles[0], .. quantiles[^1], .. paths.SelectMany(path => path.Take(times.Length), (_, point) => point.Item2)];

    public static void Draw(Panel panel, Figure figure, Envelope[] all)
    {
        if (all is not [var first, ..])
            return;
        foreach (var envelope in all)
            envelope.AddBands(panel);
        foreach (var envelope in all)
        {
            foreach (var path in all.Length == 1 ? envelope.paths : [])
                panel.Line(path, Thin(envelope.color));
            panel.Line(envelope.times.Zip(envelope.quantiles[Shares.Length / 2]), new Pen(envelope.color, 1.1f));
        }
        figure.Legend.Line($"median of {Numbers.Count(all.Max(one => one.count))}", new Pen(Palette.Faint, 1.1f));
        figure.Legend.Patch("middle 50%", Palette.Faint.WithAlpha(OuterAlpha + InnerAlpha));
        figure.Legend.Patch("middle 95%", Palette.Faint.WithAlpha(OuterAlpha));
        if (all.Length == 1 && first.paths.Length > 0)
            figure.Legend.Line($"{first.paths.Length} of the paths", Thin(Palette.Faint));
    }

    private static Pen Thin(SKColor color) => new(Palette.Mix(color, Palette.Ink, 0.45), 0.3f);

    private void AddBands(Panel panel) => panel.Add(canvas =>
    {
        foreach (var (low, alpha) in new[] { (0, OuterAlpha), (1, InnerAlpha) })
        {
            // Zero has no place on a log scale, and the band then runs off its foot.
            var edge = times.Zip(quantiles[low]).Concat(times.Zip(quantiles[^(low + 1)]).Reverse())
                .Select(point => (point.First, point.Second == 0 ? double.Epsilon : point.Second));
            using var band = new SKPath();
            band.AddPoly([.. panel.Place(edge).Where(place => float.IsFinite(place.Y))]);
            canvas.Fill(band, color.WithAlpha(alpha));
        }
    });
}
