using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Inquiries;

/// <summary>A least-squares Newton step, which on a line of roots heads for the nearest.</summary>
/// <param name="Change">For each unknown.</param>
/// <param name="Residual">The largest before the step, with each equation's row scaled to 1.</param>
/// <param name="Neutral">The directions in which the equations do not change.</param>
/// <param name="Rounding">A change this small may be all rounding.</param>
internal sealed record NewtonStep(Vector<double> Change, double Residual, Vector<double>[] Neutral, double Rounding)
{
    /// <summary>With each row scaled to 1, a singular value below this is zero: the root is one of a line of them.</summary>
    private const double Singular = 1e-11;

    /// <summary>There may be more equations than unknowns. Null if the residual is beyond reach, or anything is not finite.</summary>
    public static NewtonStep? Of(Matrix<double> jacobian, IEnumerable<double> values, double reach)
    {
        var sizes = jacobian.RowAbsoluteSums();
        var residual = CreateVector.DenseOfEnumerable(values.Select((value, r) => value == 0 ? 0 : value / sizes[r]));
        if (!jacobian.ForAll(double.IsFinite) || !(residual.InfinityNorm() <= reach))
            return null;

        var svd = jacobian.MapIndexed((r, _, entry) => entry == 0 ? 0 : entry / sizes[r]).Svd();
        var along = svd.U.TransposeThisAndMultiply(residual).SubVector(0, jacobian.ColumnCount);
        return new NewtonStep(
            svd.VT.TransposeThisAndMultiply(along.MapIndexed((r, part) => svd.S[r] > Singular ? -part / svd.S[r] : 0, Zeros.Include)),
            residual.InfinityNorm(),
            [.. svd.VT.EnumerateRows().Where((_, r) => svd.S[r] <= Singular)],
            1e-15 / svd.S.Where(value => value > Singular).Append(1).Min());
    }
}
