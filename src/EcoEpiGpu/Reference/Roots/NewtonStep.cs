using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Roots;

/// <summary>The shortest least-squares solution of J·change = -f, which on a line of roots heads for the nearest.</summary>
internal readonly ref struct NewtonStep
{
    /// <summary>
    /// Elimination serves while its pivots are this many times what counts as singular. They may be above the singular values.
    /// </summary>
    private const double ClearPivot = 1e3;

    /// <summary>A direction that changes a total by less than this share of it cannot be used to keep it.</summary>
    private const double LeastLeverage = 1e-3;

    /// <summary>For each unknown.</summary>
    public Span<double> Change { get; private init; }

    /// <summary>The largest value before the step.</summary>
    public double Residual { get; private init; }

    /// <summary>The largest that would be left after it, were the equations linear.</summary>
    public double Leftover { get; private init; }

    /// <summary>The directions in which the equations do not change.</summary>
    public Vector<double>[] Neutral { get; private init; }

    /// <summary>A change this small may be all rounding.</summary>
    public double Rounding { get; private init; }

    public double Size => LinearSystem.Largest(Change);

    public bool IsFinite => double.IsFinite(Size + Residual);

    /// <param name="jacobian">Row by row.</param>
    /// <param name="values">Of the equations.</param>
    /// <param name="singular">As <see cref="INewtonProblem.Singular"/>.</param>
    /// <param name="room">For as many numbers as those two have.</param>
    public static NewtonStep Of(ReadOnlySpan<double> jacobian, ReadOnlySpan<double> values, double singular, Span<double> room)
    {
        Span<double> factors = room[..jacobian.Length], change = room[jacobian.Length..];
        jacobian.CopyTo(factors);
        for (int i = 0; i < values.Length; i++)
            change[i] = -values[i];
        double residual = LinearSystem.Largest(values), pivot = LinearSystem.Solve(factors, change);
        return pivot > ClearPivot * singular ? new() { Change = change, Residual = residual, Neutral = [], Rounding = 1e-15 / pivot }
            : double.IsFinite(residual + LinearSystem.Largest(jacobian)) ? ByLeastSquares(jacobian, values, singular)
            : new() { Residual = double.NaN };
    }

    /// <summary>The step, moved along the line of roots to the one that leaves some weighted sums with no excess.</summary>
    public NewtonStep Keeping(IEnumerable<(double[] Weights, double Excess)> totals)
    {
        if (Neutral.Length == 0 || totals.Where(total => total.Weights.Any(weight => weight != 0)).ToArray() is not [_, ..] kept)
            return this;
        var (weights, change) = (CreateMatrix.DenseOfRowArrays(kept.Select(total => total.Weights)), CreateVector.Dense(Change.ToArray()));
        var line = CreateMatrix.DenseOfColumnVectors(Neutral);
        var excess = (CreateVector.DenseOfEnumerable(kept.Select(total => total.Excess)) + (weights * change)) / weights.RowAbsoluteSums();
        var leverage = (weights.NormalizeRows(1) * line).Map(entry => Math.Abs(entry) < LeastLeverage ? 0 : entry);
        return this with { Change = (change - (line * leverage.PseudoInverse() * excess)).ToArray() };
    }

    private static NewtonStep ByLeastSquares(ReadOnlySpan<double> jacobian, ReadOnlySpan<double> values, double singular)
    {
        var (matrix, f) =
            (Matrix<double>.Build.DenseOfRowMajor(values.Length, values.Length, jacobian.ToArray()), CreateVector.Dense(values.ToArray()));
        var svd = matrix.Svd();
        var change = svd.VT.TransposeThisAndMultiply(
            svd.U.TransposeThisAndMultiply(f).MapIndexed((k, part) => svd.S[k] > singular ? -part / svd.S[k] : 0, Zeros.Include));
        return new()
        {
            Change = change.ToArray(),
            Residual = f.InfinityNorm(),
            Leftover = (f + (matrix * change)).InfinityNorm(),
            Neutral = [.. svd.VT.EnumerateRows().Where((_, k) => svd.S[k] <= singular)],
            Rounding = 1e-15 / svd.S.Where(value => value > singular).Append(1).Min(),
        };
    }
}
