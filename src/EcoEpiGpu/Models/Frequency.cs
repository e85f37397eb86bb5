using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>A state that starts between 0 and 1 and can cross neither, as the share of one strategy or allele.</summary>
internal static class Frequency
{
    /// <summary>A rate at 1 below this share of that at 1/2 is rounding.</summary>
    private const double Vanishing = 1e-9;

    public static bool Is(Equations equations, Probes probes, int i)
    {
        Expr x = equations.States[i], rate = equations.Rates[i];
        bool[] positive = [.. equations.States.Select(_ => true)];
        return rate != Expr.Zero && probes.Initial.All(start => start[i] is >= 0 and <= 1)
            && probes.Evaluate([rate.Substitute(x, 0), rate.Substitute(x, 1), rate.Substitute(x, 0.5)], positive)
                .All(at => at[0] == 0 && Math.Abs(at[1]) <= Vanishing * Math.Abs(at[2]));
    }
}
