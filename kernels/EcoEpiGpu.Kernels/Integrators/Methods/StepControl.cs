using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>Chooses the next step from the error of the last.</summary>
internal static class StepControl
{
    private const double Safety = 0.85;
    private const double MostShrinking = 0.2;
    private const double MostGrowth = 5;

    /// <summary>Safety × error^(-1/order), within 7%, from the squared error in units of the tolerance. NaN gives the least.</summary>
    public static Expr Factor(Expr squaredError, Method method)
    {
        int order = method == Method.DormandPrince ? 5 : 4;
        double ErrorFor(double factor) => Math.Pow(Safety / factor, 2 * order);
        var error = Max(Min(squaredError, ErrorFor(MostShrinking)), ErrorFor(MostGrowth));

        // Both the logarithm and the power are taken as straight lines between powers of two.
        var exponent = Exponent(error);
        var log2 = exponent + (error * TwoToThe(-exponent)) - 1;
        var power = (log2 * (-0.5 / order)) + Math.Log2(Safety);
        var whole = Floor(power);
        return (1 + (power - whole)) * TwoToThe(whole);
    }
}
