using System.Numerics;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Roots;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>The motion near a rest point on some switches, to first order.</summary>
/// <param name="Eigenvalues">Of the motion along the switches.</param>
/// <param name="Attracts">Whether the switches draw in the states beside them. Null if the linearisation cannot say.</param>
internal sealed record SlidingMotion(Complex[] Eigenvalues, bool? Attracts)
{
    /// <summary>A sum that is this much smaller than its terms is zero.</summary>
    public const double Cancelled = 1e-9;

    private static readonly SlidingMotion Unknown = new([], null);

    /// <summary>Where the jumps act on the switches' own states, so that orbits slide.</summary>
    /// <param name="jacobian">Of the blended rates, with the shares held.</param>
    /// <param name="jumps">The derivatives of the rates by each share, in columns.</param>
    /// <param name="normals">The gradient of each height, in rows.</param>
    public static SlidingMotion Direct(Matrix<double> jacobian, Matrix<double> jumps, Matrix<double> normals) =>
        Pushes(normals, jumps) is { } pushes
            ? new SlidingMotion(Within(jacobian - (jumps * pushes.Solve(normals * jacobian)), normals), Holds(pushes))
            : Unknown;

    /// <summary>
    /// Where one switch acts only on other states, as when predators are culled while prey are scarce. Orbits then cross it ever
    /// faster, and their swing about it is damped by what the motion along it leaves of the trace.
    /// </summary>
    public static SlidingMotion Indirect(Matrix<double> jacobian, Matrix<double> jump, Matrix<double> normal)
    {
        var speed = normal * jacobian;
        if (Pushes(speed, jump) is not { } push)
            return Unknown;
        var along = Within(jacobian - (jump * push.Solve(speed * jacobian)), normal.Stack(speed));
        double growth = jacobian.Trace() - along.Sum(value => value.Real);
        return new SlidingMotion(along, push[0, 0] > 0 ? false : Math.Abs(growth) > Cancelled * jacobian.L1Norm() ? growth < 0 : null);
    }

    // How each share changes the rate of each height. Null if the shares cannot steer all the heights.
    private static Matrix<double>? Pushes(Matrix<double> normals, Matrix<double> jumps)
    {
        double terms = (normals.PointwiseAbs() * jumps.PointwiseAbs()).RowSums().Aggregate((a, b) => a * b);
        return Math.Abs((normals * jumps).Determinant()) > Cancelled * terms ? normals * jumps : null;
    }

    // How steep each switch is compared with the others is not known, so the answer must hold for any positive scaling of the rows.
    private static bool? Holds(Matrix<double> pushes)
    {
        if ((-pushes).Determinant() < 0 || pushes.Diagonal().All(push => push > 0))
            return false;
        var worst = pushes.MapIndexed((i, j, push) => i == j ? push : Math.Abs(push));
        bool holds = pushes.RowCount <= 2 ? pushes.Diagonal().All(push => push < 0) : Spectrum.Of(worst) is [{ Real: < 0 }, ..];
        return holds ? true : null;
    }

    // The eigenvalues in the directions at right angles to some normals.
    private static Complex[] Within(Matrix<double> jacobian, Matrix<double> normals)
    {
        var (k, n) = (normals.RowCount, normals.ColumnCount);
        if (k >= n)
            return [];
        var along = normals.NormalizeRows(2).Svd().VT.SubMatrix(k, n - k, 0, n);
        return Spectrum.Of(along * jacobian * along.Transpose()) ?? [.. Enumerable.Repeat(new Complex(double.NaN, 0), n - k)];
    }
}
