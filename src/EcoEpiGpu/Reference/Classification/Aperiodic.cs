using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;
using MathNet.Numerics.Statistics;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Tells chaos from a torus by the largest Lyapunov exponent, once the returns are statistically steady and do not repeat.
/// </summary>
internal sealed class Aperiodic
{
    /// <summary>
    /// Chaos that gives way to something simpler is seen to do so within this many returns, or within <see cref="FewReturns"/> and
    /// <see cref="LongParting"/> e-folds of divergence. A longer transient is taken for chaos.
    /// </summary>
    private const int LeastReturns = 2048;
    private const int FewReturns = 512;
    private const double LongParting = 1000;

    /// <summary>The returns are cut into this many blocks, whose scatter gives every standard error.</summary>
    private const int Blocks = 24;

    /// <summary>A mean must be this many standard errors from zero to have a sign.</summary>
    private const double Significant = 4;

    /// <summary>
    /// An exponent is reported once its standard error is this share of it, or when <see cref="ManyReturns"/> have not got it
    /// there.
    /// </summary>
    private const double Accuracy = 0.03;
    private const int ManyReturns = 6000;

    /// <summary>Those that must keep up <see cref="Thresholds.StillParting"/>.</summary>
    private const int LastBlocks = 3;

    /// <summary>On a torus they part or close by less than this many.</summary>
    private const double MostParting = 3;

    /// <summary>
    /// A torus keeps its thickness to this share between the two halves of the returns; a slow spiral onto a cycle does not.
    /// </summary>
    private const double SteadyThickness = 1e-3;

    /// <summary>The gap of the nearest return, added up over all returns, must cover this share of a torus's thickness.</summary>
    private const double LeastFilling = 0.5;

    /// <summary>A trend smaller than this share of the amplitude is none, however regular the blocks.</summary>
    private const double NoTrend = 1e-4;

    /// <summary>Anything smaller may be the integrator's noise about a point or a cycle.</summary>
    private const double LeastThickness = 1e-4;

    private readonly ModelDynamics dynamics;
    private readonly Segment[] returns;
    private readonly Segment[] blocks;
    private readonly Segment whole;
    private readonly Scaling scaling;
    private readonly double[] peak;

    private Aperiodic(ModelDynamics dynamics, double[] peak, List<Segment> all)
    {
        (this.dynamics, this.peak) = (dynamics, peak);
        // The first fifth is left to the transient, and to the tangent to find its direction.
        int perBlock = all.Count * 4 / 5 / Blocks;
        returns = [.. all.TakeLast(perBlock * Blocks)];
        blocks = [.. returns.Chunk(perBlock).Select(Segment.Join)];
        whole = Segment.Join(blocks);
        scaling = new Scaling(dynamics, whole, peak);
    }

    private IEnumerable<int> States => Enumerable.Range(0, dynamics.Size);

    /// <summary>The count of returns at which to look next: the steps shorten once a verdict is possible.</summary>
    public static int NextCount(int count) => count < FewReturns ? 2 * count : (int)Math.Ceiling(Math.Sqrt(2) * count);

    public static Verdict? Judge(ModelDynamics dynamics, Integrator integrator, List<Segment> returns, Recurrence recurrence) =>
        returns.Count >= LeastReturns || (returns.Count >= FewReturns
            && returns.Skip(returns.Count / 5).Sum(segment => segment.Growth) > LongParting)
            ? new Aperiodic(dynamics, integrator.Peak, returns).Judge(integrator, recurrence)
            : null;

    private static (double Mean, double Error) Estimate(IEnumerable<double> samples)
    {
        var (mean, deviation) = samples.MeanStandardDeviation();
        return (mean, deviation / Math.Sqrt(samples.Count()));
    }

    // A smooth window makes a mean converge fast on a torus.
    private static double Window(int k, int count) => Math.Pow(Math.Sin(Math.PI * k / count), 4);

    private Verdict? Judge(Integrator integrator, Recurrence recurrence)
    {
        double exponent = whole.Growth / whole.Duration;
        double error = Estimate(blocks.Select(block => block.Growth - (exponent * block.Duration))).Error * Blocks / whole.Duration;
        bool stillParting = blocks.TakeLast(LastBlocks).Average(block => block.Growth) > Thresholds.StillParting * whole.Growth / Blocks;
        bool parts = whole.Growth > Thresholds.LeastParting && exponent > Significant * error && stillParting;
        if (recurrence.IsClosed)
        {
            bool staysOnIt = blocks.All(block => block.Growth > 0) && Thickness(returns, recurrence.Lag) < LeastThickness;
            return parts && staysOnIt ? Reasons.Undecided(Reasons.UnstableCycle) : null;
        }

        double[] invasion = [.. States.Select(InvasionRate)];
        bool[] dead = [.. States.Select(i => invasion[i] < 0 || scaling.IsGone(i))];
        if (!LowDensityLimit.HoldsAtZero(dynamics, integrator, whole.End, invasion, whole.Duration / returns.Length))
            return null;
        if (States.FirstOrDefault(i => dynamics.IsPassive[i] && !dead[i] && Accumulates(i), -1) is >= 0 and var passive)
            return dynamics.IsCompartment(passive) ? null : dynamics.Unbounded(passive, whole.End);

        bool isChaos = parts && (error < Accuracy * exponent || returns.Length > ManyReturns);
        bool isTorus = Math.Abs(whole.Growth) < MostParting && KeepsItsThickness() && Fills(recurrence.Lag) && !IsCascade(recurrence.Lag);
        if (!(isChaos || isTorus) || !States.All(i => dead[i] || IsSteady(i, isChaos)))
            return null;
        var regime = isChaos ? Regime.Chaos : Regime.Quasiperiodic;
        Segment[] kept = isChaos ? WithoutTransient(dead) : returns;
        double Total(Func<Segment, double> part) =>
            kept.Select((segment, k) => (isChaos ? 1 : Window(k, kept.Length)) * part(segment)).Sum();
        var (duration, range) = (Total(segment => segment.Duration), Segment.Join(kept));
        double[] integral = [.. whole.Integral.Select((_, i) => Total(segment => segment.Integral[i]))];
        return dynamics.Verdicts.Moving(regime, dead, duration, integral, range.Low, range.High) with
        {
            Rate = isChaos ? exponent : Total(segment => segment.Growth) / duration,
            Evidence = new Evidence { InvasionRates = dynamics.Verdicts.InModelOrder(invasion), RateError = error },
        };
    }

    private Segment[] WithoutTransient(bool[] dead)
    {
        Segment[] later = returns[(returns.Length / 2)..];
        var late = Segment.Join(later);
        return States.Any(i => !dead[i] && whole.High[i] - whole.Low[i] > Thresholds.WilderTransient * (late.High[i] - late.Low[i]))
            ? later
            : returns;
    }

    private IEnumerable<double> Changes(int i) => blocks.Zip(blocks.Skip(1), (a, b) => scaling.Change(i, a.End[i], b.End[i]));

    // NaN unless the species is too scarce to matter, and clearly falling.
    private double InvasionRate(int i)
    {
        if (!scaling.IsFaded(i) || scaling.IsGone(i))
            return double.NaN;
        var (mean, error) = Estimate(Changes(i));
        return mean < -Significant * error ? mean * (Blocks - 1) / (whole.Duration - blocks[0].Duration) : double.NaN;
    }

    private bool Accumulates(int i)
    {
        double Gain(int from, int to) => dynamics.ValueOf(i, blocks[to].End[i]) - dynamics.ValueOf(i, blocks[from].End[i]);
        var (mean, error) = Estimate(Enumerable.Range(1, Blocks - 1).Select(k => Gain(k - 1, k)));
        return Math.Abs(mean) > Significant * error && Gain(Blocks / 2, Blocks - 1) / Gain(0, (Blocks / 2) - 1) > 0.9;
    }

    // The highest values of the two halves agree to within the blocks' own scatter. A steady trend makes them differ by 3.5 times it.
    private bool IsSteady(int i, bool sampled)
    {
        double[] highs = [.. blocks.Select(block => scaling.Change(i, whole.High[i], block.High[i]))];
        var (early, earlyScatter) = highs.Take(Blocks / 2).MeanStandardDeviation();
        var (late, lateScatter) = highs.Skip(Blocks / 2).MeanStandardDeviation();
        bool comesBack = !sampled || scaling.IsFaded(i)
            || new Scaling(dynamics, Segment.Join(blocks.Skip(Blocks / 2)), peak).Depth(i) < Thresholds.FadedDepth;
        return comesBack && Math.Abs(late - early) <= (0.6 * (earlyScatter + lateScatter)) + (NoTrend * scaling.Amplitude);
    }

    private bool KeepsItsThickness()
    {
        double early = Thickness(returns[..(returns.Length / 2)], 1), late = Thickness(returns[(returns.Length / 2)..], 1);
        return late > LeastThickness && Math.Abs(late - early) < SteadyThickness * late;
    }

    // A slow approach to a long cycle keeps its thickness too, but stays by a few points.
    private bool Fills(int nearestLag) => returns.Length * Thickness(returns, nearestLag) > LeastFilling * Thickness(returns, 1);

    // At the end of a cascade of doublings nothing repeats or parts either. There each halving of the lag widens the gap at least
    // 2.5-fold (Feigenbaum, 1978), where on a torus half the nearest lag already leads to the far side.
    private bool IsCascade(int nearestLag) => nearestLag % 8 == 0
        && Thickness(returns, nearestLag / 4) > 2 * Thickness(returns, nearestLag / 2)
        && Thickness(returns, nearestLag / 8) > 2 * Thickness(returns, nearestLag / 4);

    // The root mean square distance between returns that many returns apart.
    private double Thickness(Segment[] some, int lag)
    {
        double sum = 0, weights = 0;
        for (int k = lag; k < some.Length; k++)
        {
            double weight = Window(k, some.Length), distance = scaling.Distance(some[k - lag].End, some[k].End);
            sum += weight * distance * distance;
            weights += weight;
        }
        return Math.Sqrt(sum / weights);
    }
}
