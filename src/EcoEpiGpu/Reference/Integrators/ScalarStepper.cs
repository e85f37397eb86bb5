using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Reference.Trajectories;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>A step's result, the rates there, and its estimated error. Dormand-Prince adds a second point at the same time.</summary>
internal sealed record ScalarStep(double[] Y, double[] Slope, double[] Error, double[]? TwinY = null, double[]? TwinSlope = null)
{
    /// <summary>Only if its motion keeps steps: the rates at its beginning, where the past may have jumped.</summary>
    public double[]? FirstSlope { get; init; }

    /// <summary>And the coefficients of each power of the share of it that has gone, lowest first.</summary>
    public double[][] Polynomials { get; init; } = [];
}

/// <summary>One step of each method, as the textbooks write it.</summary>
internal sealed class ScalarStepper(ScalarSystem system, double[] parameters, ScalarMotion motion)
{
    public ScalarMotion Motion => motion;

    public double[] Rates(double[] y, double t) => system.Rates(y, t, parameters);

    public ScalarStep Step(Method method, double[] y, double[] slope, double t, double h)
    {
        if (motion.KeepsSteps)
            slope = Stage(y = [.. y], t, 0, h);
        var step = method switch
        {
            Method.RungeKutta4 => ClassicalStep(y, slope, t, h),
            Method.DormandPrince => ExplicitStep(y, slope, t, h),
            _ => StiffStep(y, slope, t, h),
        };
        motion.CompleteEnd(step.Y, step.Slope, step.Error, h);
        return motion.KeepsSteps ? step with { FirstSlope = slope } : step;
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

    // The cubic through both ends with their slopes, plus bulge·s²(1 - s)².
    private static double[][] Hermite(double[] y, double[] next, double[] first, double[] last, double h, double[] bulge)
    {
        List<double[]> parts = [Add(next, -1, [1], [y]), first, last, bulge];
        double[] Sum(params ReadOnlySpan<double> weights) => Add(new double[y.Length], 1, weights, parts);
        return [[.. y], Sum(0, h), Sum(3, -2 * h, -h, 1), Sum(-2, h, h, -2), bulge];
    }

    // y + s(rise + (1 - s)(d₂ + s·d₃)).
    private static double[][] StiffCubic(double[] y, double[] next, List<double[]> stages)
    {
        List<double[]> parts = [Add(next, -1, [1], [y]), .. Rosenbrock.DenseWeights.Select(d => Add(new double[y.Length], 1, d, stages))];
        double[] Sum(params ReadOnlySpan<double> weights) => Add(new double[y.Length], 1, weights, parts);
        return [[.. y], Sum(1, 1), Sum(0, -1, 1), Sum(0, 0, -1), Sum()];
    }

    private double[] Stage(double[] y, double t, double share, double h) => Rates(motion.Complete(y, share, h), t + (share * h));

    private ScalarStep ClassicalStep(double[] y, double[] k1, double t, double h)
    {
        double[] k2 = Stage(Add(y, h, [0.5], [k1]), t, 0.5, h);
        double[] k3 = Stage(Add(y, h, [0.5], [k2]), t, 0.5, h);
        double[] k4 = Stage(Add(y, h, [1], [k3]), t, 1, h);
        double[] next = Add(y, h / 6, [1, 2, 2, 1], [k1, k2, k3, k4]);
        double[] k5 = Stage(next, t, 1, h);
        return new ScalarStep(next, k5, Add(new double[y.Length], h / 6, [1, -1], [k4, k5]))
        {
            Polynomials = motion.KeepsSteps ? Hermite(y, next, k1, k5, h, new double[y.Length]) : [],
        };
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
            Polynomials = !motion.KeepsSteps ? []
                : Hermite(y, points[^1], slope, slopes[^1], h, Add(new double[y.Length], h, DormandPrince.BulgeWeights, slopes)),
        };
    }

    private ScalarStep StiffStep(double[] y, double[] slope, double t, double h)
    {
        int n = y.Length;
        double[] derivatives = system.Derivatives(y, t, parameters);
        motion.CompleteDerivatives(derivatives, y, h);
        double[] drift = derivatives[(n * n)..];
        var lu = Matrix<double>.Build.Dense(n, n, (i, j) => (i == j ? 1 / (Rosenbrock.Gamma * h) : 0) - derivatives[(i * n) + j]).LU();

        var stages = new List<double[]>();
        double[] point = y;
        for (int s = 0; s < Rosenbrock.Times.Length; s++)
        {
            point = Add(y, 1, Rosenbrock.Weights[s], stages);
            double[] rates = s == 0 ? slope : Stage([.. point], t, Rosenbrock.Times[s], h);
            double[] right = Add(Add(rates, 1 / h, Rosenbrock.Couplings[s], stages), h, [Rosenbrock.TimeWeights[s]], [drift]);
            stages.Add(lu.Solve(Vector<double>.Build.Dense(right)).ToArray());
        }
        double[] next = Add(point, 1, [1], [stages[^1]]);
        var polynomials = motion.KeepsSteps ? StiffCubic(y, next, stages) : [];
        return new ScalarStep(next, Stage(next, t, 1, h), stages[^1]) { Polynomials = polynomials };
    }
}
