using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Checks that scarce species are in their low-density limit, so that their present growth rate is their invasion rate.</summary>
internal static class LowDensityLimit
{
    /// <summary>The share by which the rate at zero density may differ.</summary>
    private const double Agreement = 0.02;

    /// <summary>
    /// Whether each given species would change at the same rate if all of them were far scarcer still. A refuge or a trickle
    /// of immigrants fails this, however steady the decline above it, even if it comes in one season only.
    /// </summary>
    /// <param name="dynamics">The model.</param>
    /// <param name="integrator">The trajectory.</param>
    /// <param name="y">A point of the trajectory.</param>
    /// <param name="rates">The mean per-capita rate of each scarce species, and NaN for the other states.</param>
    /// <param name="duration">Of a turn.</param>
    public static bool HoldsAtZero(ModelDynamics dynamics, Integrator integrator, double[] y, double[] rates, double duration)
    {
        int[] scarce = [.. Enumerable.Range(0, y.Length).Where(i => !double.IsNaN(rates[i]))];
        if (scarce.Length == 0)
            return true;
        double[] face = [.. y];
        foreach (int i in scarce)
        {
            // A species in a vanishing denominator cannot be taken to zero, but e^-40 lower is as good.
            face[i] = !dynamics.IsLogarithmic(i) ? 0 : y[i] + (dynamics.IsInRatio[i] ? -40 : 2 * Precision.Double.NegligibleLog);
        }
        double[] frequencies = integrator.Frequencies(duration);
        return integrator.Season.Phases.All(t =>
        {
            double[] here = dynamics.MeanRates(y, integrator.Parameters, t, frequencies);
            double[] there = dynamics.MeanRates(face, integrator.Parameters, t, frequencies);
            double Relief(int i) => dynamics.Relief(rates[i], there[i] - here[i]);
            return dynamics.Triggers.AreOnOneSide(dynamics.ValuesOf(y), dynamics.ValuesOf(face), t, integrator.Parameters)
                && scarce.All(i => dynamics.IsLogarithmic(i) ? Relief(i) <= Agreement * Math.Abs(rates[i]) : there[i] <= 0);
        });
    }
}
