using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>The explicit 5(4) pair of Dormand and Prince (1980). It advances with the fifth-order result.</summary>
internal static class DormandPrince
{
    public static double[] Times { get; } = [1.0 / 5, 3.0 / 10, 4.0 / 5, 8.0 / 9, 1, 1];

    /// <summary>The last row is the result itself, so the last stage is the next step's first.</summary>
    public static double[][] Weights { get; } =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    public static double[] ErrorWeights { get; } = [71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40];

    /// <summary>For <see cref="Methods.Step.Bulge"/> (Shampine, 1986).</summary>
    public static double[] BulgeWeights { get; } =
    [
        -12715105075.0 / 11282082432, 0, 87487479700.0 / 32700410799, -10690763975.0 / 1880347072, 701980252875.0 / 199316789632,
        -1453857185.0 / 822651844, 69997945.0 / 29380423,
    ];

    public static Step Step(StageRates rates, Expr[] y, Expr[] slope, Expr h)
    {
        List<Expr[]> points = [y], slopes = [slope];
        foreach (var (weights, time) in Weights.Zip(Times))
        {
            points.Add(Vector(y.Length, i => y[i] + (h * Methods.Step.Combine(weights, slopes, i))));
            slopes.Add(rates(points[^1], time));
        }
        Expr[] Weighted(double[] weights) => Vector(y.Length, i => h * Methods.Step.Combine(weights, slopes, i));
        return new Step(points[^1], slopes[^1], Weighted(ErrorWeights), (points[^2], slopes[^2])) { Bulge = Weighted(BulgeWeights) };
    }
}
