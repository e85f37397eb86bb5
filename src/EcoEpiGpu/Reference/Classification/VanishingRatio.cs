using System.Numerics;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Species that die out together in a term such as x/(x + y). The equations have no value at zero, and how the species
/// fare near it depends on their ratio alone.
/// </summary>
internal static class VanishingRatio
{
    /// <summary>The share by which a rate may change as the ratios drift on.</summary>
    private const double Steadiness = 0.05;

    /// <summary>The ratios are followed for up to 2 to this many e-folds of decline.</summary>
    private const int Doublings = 14;

    /// <summary>
    /// Between these logarithms a rate may rise by only <see cref="Levelled"/> of itself. Gompertz growth, with its log(K/x), rises
    /// for ever, and so always ends the decline.
    /// </summary>
    private const double Deep = -150;
    private const double Deeper = -200;
    private const double Levelled = 1e-6;

    /// <summary>In e-folds. Beside a species this much commoner, another is no part of a sum.</summary>
    private const double WidestGap = 36;

    /// <summary>Only a logarithm below this is scarce enough to be raised without effect.</summary>
    private const double Liftable = -60;

    /// <summary>The species' rates of decline, if those would last; a prey may recover once its predator has fallen further.</summary>
    public static Complex[]? Rates(ModelDynamics dynamics, Integrator integrator, int[] dying)
    {
        // In a steady decline a delayed state falls as its source does.
        double[] RatesAt(double[] point) =>
            dynamics.WithPast(dynamics.ChartedRates(point, integrator.Parameters)[..dynamics.Field.Present]);
        double[] y = integrator.Y, rates = RatesAt(y);
        if (!dying.All(i => dynamics.IsLogarithmic(i) && rates[i] < 0 && y[i] < integrator.Peak[i] - Thresholds.FadedDepth))
            return null;
        int[] ratio = Array.FindAll(dying, i => dynamics.IsInRatio[i]);
        double[] At(double[] point, double level) => RatesAt(Raised(point, ratio, level));
        for (int k = 0; k <= Doublings; k++)
        {
            double time = Math.ScaleB(1, k) / ratio.Max(i => -rates[i]);
            double[] later = At([.. y.Select((u, i) => ratio.Contains(i) ? u + (time * rates[i]) : u)], ratio.Max(i => y[i]) / 2);
            if (!dying.All(i => Math.Abs(later[i] - rates[i]) <= -Steadiness * rates[i]))
                return null;
            // A drift that has reversed has passed the ratio at which it would stop.
            double mean = ratio.Average(i => rates[i]), laterMean = ratio.Average(i => later[i]);
            if (ratio.Sum(i => (rates[i] - mean) * (later[i] - laterMean)) < 0)
                break;
        }
        double[] deep = At(y, Deep), deeper = At(y, Deeper);
        if (!dying.All(i => deeper[i] < 0 && deeper[i] - deep[i] <= -Levelled * rates[i]))
            return null;
        return [.. dying.Select(i => new Complex(rates[i], 0)).OrderByDescending(rate => rate.Real)];
    }

    /// <summary>Raises the vanishing species by one factor, clear of underflow, so that the trajectory can go on.</summary>
    public static void Lift(ModelDynamics dynamics, Integrator integrator)
    {
        double[] y = integrator.Y;
        int[] scarce = [.. Enumerable.Range(0, y.Length).Where(i =>
            dynamics.IsInRatio[i] && dynamics.IsLogarithmic(i) && !dynamics.IsAbsent(i, y[i]) && y[i] < Liftable)];
        if (scarce.Length == 0)
            return;
        double lift = -scarce.Max(i => y[i]) / 2;
        (integrator.Y, integrator.Halt) = ([.. y.Select((u, i) => scarce.Contains(i) ? u + lift : u)], null);
    }

    // The commonest is put at that level. Wide gaps below it are narrowed, so that a ratio of two of the others does not underflow.
    private static double[] Raised(double[] y, int[] species, double level)
    {
        double[] raised = [.. y];
        double above = species.Max(i => y[i]);
        foreach (int i in species.OrderByDescending(i => y[i]))
            (above, raised[i]) = (y[i], level -= Math.Min(above - y[i], WidestGap));
        return raised;
    }
}
