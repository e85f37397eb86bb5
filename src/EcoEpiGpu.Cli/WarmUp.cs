using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Reference.Roots;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Cli;

/// <summary>Most of a short run is the runtime compiling. A second core can compile the algebra while the first reads the input.</summary>
internal static class WarmUp
{
    public static void Begin(string[] args)
    {
        if (args is ["classify" or "sweep", ..] && Environment.ProcessorCount > 1)
            new Thread(Exercise) { IsBackground = true }.Start();
    }

    private static void Exercise()
    {
        var (x, algebra) = (Expr.Variable("x"), new Expansion());
        var rate = x * (1 - x) / (1 + x);
        algebra.IsZero(algebra.Of(rate).DivideBy(algebra.Of(1), algebra.NumberOf(x)).Quotient);
        new BoundsTape([rate]).Evaluate(_ => Bounds.NonNegative);
        new Tape([x], Derivative.Of([rate], x)).Evaluate([1]);

        var jacobian = Matrix<double>.Build.Dense(3, 3, (i, j) => i - (2 * j) + (i * j));
        NewtonStep.Of(jacobian.ToRowMajorArray(), [1, 1, 1], singular: 1, new double[12]);
        Spectrum.Of(jacobian);
    }
}
