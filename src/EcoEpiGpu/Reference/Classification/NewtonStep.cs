using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>A least-squares Newton step, which on a line of roots heads for the nearest.</summary>
/// <param name="Change">For each unknown.</param>
/// <param name="Residual">The largest before the step, with each equation's row scaled to 1.</param>
/// <param name="Neutral">The directions in which the equations do not change.</param>
/// <param name="Rounding">A change this small may be all rounding.</param>
internal sealed record NewtonStep(Vector<double> Change, double Residual, Vector<double>[] Neutral, double Rounding)
{
    /// <summary>With each row scaled to 1, a singular value below this is zero: the root is one of a line of them.</summary>
    private const double Singular = 1e-11;

    /// <summary>A direction that changes a total by less than this share of it cannot be used to keep it.</summary>
    private const double LeastLeverage = 1e-3;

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

    /// <summary>The change, moved along the line of roots to the one that leaves some weighted sums with no excess.</summary>
    public Vector<double> Keeping(IEnumerable<(double[] Weights, double Excess)> totals)
    {
        if (Neutral.Length == 0 || totals.Where(total => total.Weights.Any(weight => weight != 0)).ToArray() is not [_, ..] kept)
            return Change;
        var weights = CreateMatrix.DenseOfRowArrays(kept.Select(total => total.Weights));
        var line = CreateMatrix.DenseOfColumnVectors(Neutral);
        var excess = (CreateVector.DenseOfEnumerable(kept.Select(total => total.Excess)) + (weights * Change)) / weights.RowAbsoluteSums();
        var leverage = (weights.NormalizeRows(1) * line).Map(entry => Math.Abs(entry) < LeastLeverage ? 0 : entry);
        return Change - (line * leverage.PseudoInverse() * excess);
    }
}
