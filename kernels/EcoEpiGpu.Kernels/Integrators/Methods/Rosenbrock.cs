using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>RODAS, the L-stable Rosenbrock 4(3) pair of Hairer and Wanner, with the exact Jacobian.</summary>
internal static class Rosenbrock
{
    public const double Gamma = 0.25;

    public static double[] Times { get; } = [0, 0.386, 0.21, 0.63, 1, 1];

    /// <summary>The weight of the rates' explicit dependence on time, in each stage.</summary>
    public static double[] TimeWeights { get; } = [0.25, -0.1043, 0.1035, -0.0362, 0, 0];

    /// <summary>Where each stage is evaluated. The result is the last of these points plus the last stage.</summary>
    public static double[][] Weights { get; } =
    [
        [],
        [1.544],
        [0.9466785280815826, 0.2557011698983284],
        [3.314825187068521, 2.896124015972201, 0.9986419139977817],
        [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950],
        [1.221224509226641, 6.019134481288629, 12.53708332932087, -0.6878860361058950, 1],
    ];

    /// <summary>How earlier stages enter each right-hand side, per unit step.</summary>
    public static double[][] Couplings { get; } =
    [
        [],
        [-5.6688],
        [-2.430093356833875, -0.2063599157091915],
        [-0.1073529058151375, -9.594562251023355, -20.47028614809616],
        [7.496443313967647, -10.24680431464352, -33.99990352819905, 11.70890893206160],
        [8.083246795921522, -7.981132988064893, -31.52159432874371, 16.31930543123136, -6.058818238834054],
    ];

    /// <summary>
    /// For the cubic within a step: y + s(rise + (1 - s)(d₂ + s d₃)), where each d is a sum of the stages with these weights.
    /// </summary>
    public static double[][] DenseWeights { get; } =
    [
        [10.12623508344586, -7.487995877610167, -34.80091861555747, -7.992771707568823, 1.025137723295662],
        [-0.6762803392801253, 6.087714651678606, 16.43084320892478, 24.76722511418386, -6.594389125716872],
    ];

    /// <param name="ratesAt">At each stage.</param>
    /// <param name="jacobian">Of the rates where the step begins.</param>
    /// <param name="drift">Their derivative by time there.</param>
    /// <param name="y">The coordinates there.</param>
    /// <param name="slope">The rates there.</param>
    /// <param name="h">The step's length.</param>
    public static Step Step(StageRates ratesAt, Expr[][] jacobian, Expr[] drift, Expr[] y, Expr[] slope, Expr h)
    {
        int n = y.Length;
        var perStep = 1 / h;
        // No pivoting: a small pivot shows as a large error, and a shorter step makes the diagonal dominant.
        var solve = Elimination.Factor(Matrix(n, (i, j) => (i == j ? perStep * (1 / Gamma) : 0) - jacobian[i][j]));

        var stages = new List<Expr[]>();
        var point = y;
        for (int s = 0; s < Times.Length; s++)
        {
            point = Vector(n, i => y[i] + Methods.Step.Combine(Weights[s], stages, i));
            var rates = s == 0 ? slope : ratesAt(point, Times[s]);
            stages.Add(solve(Vector(n, i =>
                rates[i] + (perStep * Methods.Step.Combine(Couplings[s], stages, i)) + (TimeWeights[s] * h * drift[i]))));
        }
        var next = Vector(n, i => point[i] + stages[^1][i]);
        Expr Dense(int k, int i) => Methods.Step.Combine(DenseWeights[k], stages, i);
        return new Step(next, ratesAt(next, 1), stages[^1])
        {
            Leans = (Vector(n, i => Dense(0, i)), Vector(n, i => -Dense(0, i) - Dense(1, i))),
        };
    }
}
