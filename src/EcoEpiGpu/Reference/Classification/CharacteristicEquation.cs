using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>det(λI - Σ M·exp(-λτ)) = 0, for linear equations with a matrix M for each lag τ. The present is a lag of 0.</summary>
/// <param name="terms">In units in which the states are of one size.</param>
internal sealed class CharacteristicEquation((double Lag, Matrix<double> Matrix)[] terms)
{
    /// <summary>A singular value below this, among rows of size 1, is rounding.</summary>
    public const double Singular = 1e-10;

    public int Size => terms[0].Matrix.RowCount;

    /// <summary>The matrix with every lag taken as 0, which is singular if 0 is a root.</summary>
    public Matrix<double> AtRest => terms.Select(term => term.Matrix).Aggregate((sum, next) => sum + next);

    /// <summary>The sizes of the terms that make each entry.</summary>
    public Matrix<double> Gross => terms.Select(term => term.Matrix.PointwiseAbs()).Aggregate((sum, next) => sum + next);

    /// <summary>The number of directions in which a disturbance is at rest too.</summary>
    public int Nullity =>
        Balanced(AtRest) is var matrix && Math.Abs(matrix.Determinant()) < Math.Sqrt(Singular) && matrix.ForAll(double.IsFinite)
            ? matrix.Svd(computeVectors: false).S.Count(value => value <= Singular)
            : 0;

    /// <summary>λI - Σ M·exp(-λτ).</summary>
    public Matrix<Complex> At(Complex z) => terms.Aggregate(
        z * Matrix<Complex>.Build.DenseIdentity(Size), (sum, term) => sum - (Complex.Exp(-term.Lag * z) * term.Matrix.ToComplex()));

    /// <summary>Its derivative by λ.</summary>
    public Matrix<Complex> SlopeAt(Complex z) => terms.Aggregate(
        Matrix<Complex>.Build.DenseIdentity(Size), (sum, term) => sum + (term.Lag * Complex.Exp(-term.Lag * z) * term.Matrix.ToComplex()));

    /// <summary>A matrix with each row divided by the size of this one's.</summary>
    public Matrix<double> Balanced(Matrix<double> matrix)
    {
        var sizes = Gross.RowSums();
        return matrix.MapIndexed((i, _, entry) => sizes[i] > 0 ? entry / sizes[i] : 0, Zeros.Include);
    }

    /// <summary>The roots with the largest real parts, in that order. Null if they cannot be found.</summary>
    /// <param name="count">How many are wanted. A conjugate pair is not parted, and there may be no more.</param>
    /// <param name="withoutZeros">Whether to leave out the roots at 0 that a family of equilibria gives.</param>
    /// <param name="withUnstable">Whether all that grow are wanted too, and are not counted.</param>
    public Complex[]? Rightmost(int count, bool withoutZeros = false, bool withUnstable = false)
    {
        List<Complex> all = [];
        foreach (var block in OwnBlocks().Select(Among))
        {
            if (block.Roots(count, withoutZeros ? block.Nullity : 0, withUnstable) is not { } roots)
                return null;
            all.AddRange(roots);
        }

        Complex[] sorted = [.. all.OrderByDescending(root => root.Real).ThenByDescending(root => root.Imaginary)];
        count += withUnstable ? sorted.Count(root => root.Real > 0) : 0;
        return [.. sorted.Take(count + (sorted.ElementAtOrDefault(count - 1).Imaginary > 0 ? 1 : 0))];
    }

    /// <summary>The equation of the states that act on one, and on which it acts.</summary>
    public CharacteristicEquation Around(int state) => Among(OwnBlocks().First(block => block.Contains(state)));

    private CharacteristicEquation Among(int[] block) => block.Length == Size ? this : new(Array.ConvertAll(terms, term =>
        (term.Lag, Matrix<double>.Build.Dense(block.Length, block.Length, (i, j) => term.Matrix[block[i], block[j]]))));

    private IEnumerable<Complex>? Roots(int count, int zeros, bool withUnstable)
    {
        (double Lag, Matrix<double> Matrix)[] acting = Array.FindAll(terms, term => term.Matrix.Exists(entry => entry != 0, Zeros.Include));
        if (!Array.TrueForAll(acting, term => term.Matrix.ForAll(double.IsFinite)))
            return null;
        return Array.Exists(acting, term => term.Lag > 0) ? new CharacteristicRoots(acting, zeros).Rightmost(count, withUnstable)
            : (Size == 1 ? [AtRest[0, 0]] : Spectrum.Of(AtRest))?.OrderBy(root => root.Magnitude).Skip(zeros);
    }

    // The determinant is the product of theirs.
    private IEnumerable<int[]> OwnBlocks() =>
        Blocks.Of([.. Enumerable.Range(0, Size)], (j, i) => Array.Exists(terms, term => term.Matrix[i, j] != 0));
}
