using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Reference.Trajectories;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>A step's result, the rates there, and its estimated error. Dormand-Prince adds a second point at the same time.</summary>
internal sealed record ScalarStep(double[] Y, double[] Slope, double[] Error, double[]? TwinY = null, double[]? TwinSlope = null)
{
    /// <summary>With delays: the rates at its beginning, and as <see cref="Kernels.Integrators.Methods.Step.Bulge"/>.</summary>
    public double[] FirstSlope { get; init; } = [];

    public double[]? Bulge { get; init; }
}

/// <summary>One step of each method, as the textbooks write it.</summary>
internal sealed class ScalarStepper(ScalarSystem system, double[] parameters, ScalarHistory? history = null)
{
    public double[] Rates(double[] y, double t) => system.Rates(y, t, parameters);

    public ScalarHistory? History => history;

    public ScalarStep Step(Method method, double[] y, double[] slope, double t, double h)
    {
        // The past may jump where the step begins.
        slope = history is null ? slope : Stage([.. y], t, 0, h);
        var step = method switch
        {
            Method.RungeKutta4 => ClassicalStep(y, slope, t, h),
            Method.DormandPrince => ExplicitStep(y, slope, t, h),
            _ => StiffStep(y, slope, t, h),
        };
        history?.CompleteEnd(step.Y, step.Slope, step.Error, h);
        return history is null ? step : step with { FirstSlope = slope };
    }

    // y + h·Σ weight·stage
    private static double[] Add(double[] y, double h, ReadOnlySpan<double> weights, List<double[]> stages)
    {
        var result = new double[y.Length];
        for (int i = 0; i < y.Length; i++)
        {
            double sum = 0;
            for (int s = 0; s < weights.Length; s++)
                sum += weights[s] * stages[s][i];
            result[i] = y[i] + (h * sum);
        }
        return result;
    }

    private double[] Stage(double[] y, double t, double share, double h) => Rates(history?.Complete(y, share, h) ?? y, t + (share * h));

    private ScalarStep ClassicalStep(double[] y, double[] k1, double t, double h)
    {
        double[] k2 = Stage(Add(y, h, [0.5], [k1]), t, 0.5, h);
        double[] k3 = Stage(Add(y, h, [0.5], [k2]), t, 0.5, h);
        double[] k4 = Stage(Add(y, h, [1], [k3]), t, 1, h);
        double[] next = Add(y, h / 6, [1, 2, 2, 1], [k1, k2, k3, k4]);
        double[] k5 = Stage(next, t, 1, h);
        return new ScalarStep(next, k5, Add(new double[y.Length], h / 6, [1, -1], [k4, k5]));
    }

    private ScalarStep ExplicitStep(double[] y, double[] slope, double t, double h)
    {
        List<double[]> points = [y], slopes = [slope];
        for (int s = 0; s < DormandPrince.Times.Length; s++)
        {
            points.Add(Add(y, h, DormandPrince.Weights[s], slopes));
            slopes.Add(Stage(points[^1], t, DormandPrince.Times[s], h));
        }
        double[] error = Add(new double[y.Length], h, DormandPrince.ErrorWeights, slopes);
        return new ScalarStep(points[^1], slopes[^1], error, points[^2], slopes[^2])
        {
            Bulge = history is null ? null : Add(new double[y.Length], h, DormandPrince.BulgeWeights, slopes),
        };
    }

    private ScalarStep StiffStep(double[] y, double[] slope, double t, double h)
    {
        int n = y.Length;
        double[] derivatives = system.Derivatives(y, t, parameters), drift = derivatives[(n * n)..];
        var lu = Matrix<double>.Build.Dense(n, n, (i, j) => (i == j ? 1 / (Rosenbrock.Gamma * h) : 0) - derivatives[(i * n) + j]).LU();

        var stages = new List<double[]>();
        double[] point = y;
        for (int s = 0; s < Rosenbrock.Times.Length; s++)
        {
            point = Add(y, 1, Rosenbrock.Weights[s], stages);
            double[] rates = s == 0 ? slope : Rates(point, t + (Rosenbrock.Times[s] * h));
            double[] right = Add(Add(rates, 1 / h, Rosenbrock.Couplings[s], stages), h, [Rosenbrock.TimeWeights[s]], [drift]);
            stages.Add(lu.Solve(Vector<double>.Build.Dense(right)).ToArray());
        }
        double[] next = Add(point, 1, [1], [stages[^1]]);
        return new ScalarStep(next, Rates(next, t + h), stages[^1]);
    }
}
