namespace EcoEpiGpu.Dynamics;

/// <summary>
/// Finds whether a model conserves a weighted total of its states, as a closed epidemic does. Steps in logarithms keep such a
/// total only to their tolerance, and nothing ever pulls it back, so these models are integrated more tightly.
/// </summary>
internal static class Conservation
{
    /// <summary>The factor on the default tolerance. It keeps the total's drift in a lap below what the cycle test calls noise.</summary>
    public const double Tightening = 0.01;

    /// <summary>A rate that differs from a combination of the others by less than this share of itself is that combination.</summary>
    private const double Dependent = 1e-10;

    /// <summary>By Gram-Schmidt on the rates, each as a vector of its values at the probes.</summary>
    public static bool HasTotal(Model model)
    {
        double[][] samples =
        [
            .. model.Probes.Evaluate(model.Equations.Rates, model.IsSpecies)
                .Select(Normalised)
                .Where(rates => Array.TrueForAll(rates, double.IsFinite)),
        ];
        var basis = new List<double[]>();
        for (int i = 0; i < model.States.Count; i++)
        {
            double[] rate = Array.ConvertAll(samples, sample => sample[i]);
            double size = Math.Sqrt(Dot(rate, rate));
            foreach (double[] unit in basis)
                rate = Minus(rate, Dot(rate, unit), unit);
            double left = Math.Sqrt(Dot(rate, rate));
            if (left < Dependent * size)
                return true;
            if (left > 0)
                basis.Add(Array.ConvertAll(rate, value => value / left));
        }
        return false;
    }

    private static double[] Normalised(double[] rates)
    {
        double largest = rates.Max(Math.Abs);
        return Array.ConvertAll(rates, rate => rate / largest);
    }

    private static double Dot(double[] a, double[] b) => a.Select((value, k) => value * b[k]).Sum();

    private static double[] Minus(double[] a, double times, double[] b) => [.. a.Select((value, k) => value - (times * b[k]))];
}
