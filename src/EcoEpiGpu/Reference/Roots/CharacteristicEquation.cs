using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Roots;

/// <summary>The matrix by which a linear equation takes the states of so long ago, row by row.</summary>
internal readonly record struct DelayTerm(double Lag, double[] Matrix);

/// <summary>det(λI - Σ M·exp(-λτ)) = 0, for linear equations with a matrix M for each lag τ. The present is a lag of 0.</summary>
/// <param name="terms">In units in which the states are of one size.</param>
internal sealed class CharacteristicEquation(DelayTerm[] terms)
{
    /// <summary>A singular value below this, among rows of size 1, is rounding.</summary>
    public const double Singular = 1e-10;

    public int Size { get; } = (int)Math.Sqrt(terms[0].Matrix.Length);

    /// <summary>The matrix with every lag taken as 0, which is singular if 0 is a root.</summary>
    public double[] AtRest => Summed(entry => entry);

    /// <summary>The sizes of the terms that make each entry.</summary>
    public double[] Gross => Summed(Math.Abs);

    /// <summary>The number of directions in which a disturbance is at rest too.</summary>
    public int Nullity
    {
        get
        {
            double[] matrix = AtRest, none = new double[Size];
            Balance(matrix, none);
            return NewtonStep.Of(matrix, none, Singular, new double[matrix.Length + Size]) is { IsFinite: true } step
                ? step.Neutral.Length : 0;
        }
    }

    /// <summary>λI - Σ M·exp(-λτ).</summary>
    public Matrix<Complex> At(Complex z) => Combined(z, lag => -Complex.Exp(-lag * z));

    /// <summary>Its derivative by λ.</summary>
    public Matrix<Complex> SlopeAt(Complex z) => Combined(1, lag => lag * Complex.Exp(-lag * z));

    /// <summary>Divides each row of a system by the size of this one's, in which a gain and its delayed loss do not cancel.</summary>
    public void Balance(Span<double> matrix, Span<double> values)
    {
        for (int i = 0; i < Size; i++)
        {
            double size = 0;
            foreach (var term in terms)
            {
                foreach (double entry in term.Matrix.AsSpan(i * Size, Size))
                    size += Math.Abs(entry);
            }
            foreach (ref double entry in matrix.Slice(i * Size, Size))
                entry = size == 0 ? 0 : entry / size;
            values[i] = size == 0 ? 0 : values[i] / size;
        }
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

        all.Sort((a, b) => (b.Real, b.Imaginary).CompareTo((a.Real, a.Imaginary)));
        count += withUnstable ? all.Count(root => root.Real > 0) : 0;
        return [.. all.Take(count + (all.ElementAtOrDefault(count - 1).Imaginary > 0 ? 1 : 0))];
    }

    /// <summary>The equation of the states that act on one, and on which it acts.</summary>
    public CharacteristicEquation Around(int state) => Among(OwnBlocks().First(block => block.Contains(state)));

    private double[] Summed(Func<double, double> part)
    {
        var sum = new double[Size * Size];
        foreach (var term in terms)
        {
            for (int k = 0; k < sum.Length; k++)
                sum[k] += part(term.Matrix[k]);
        }
        return sum;
    }

    private Matrix<Complex> Combined(Complex diagonal, Func<double, Complex> factor) => Matrix<Complex>.Build.Dense(
        Size, Size,
        (i, j) => terms.Aggregate(i == j ? diagonal : 0, (sum, term) => sum + (factor(term.Lag) * term.Matrix[(i * Size) + j])));

    private CharacteristicEquation Among(int[] block) => block.Length == Size ? this : new(Array.ConvertAll(
        terms, term => term with { Matrix = [.. block.SelectMany(i => block.Select(j => term.Matrix[(i * Size) + j]))] }));

    private IEnumerable<Complex>? Roots(int count, int zeros, bool withUnstable)
    {
        var acting = Array.FindAll(terms, term => Array.Exists(term.Matrix, entry => entry != 0));
        if (!Array.TrueForAll(acting, term => Array.TrueForAll(term.Matrix, double.IsFinite)))
            return null;
        return Array.Exists(acting, term => term.Lag > 0) ? new CharacteristicRoots(acting, Size, zeros).Rightmost(count, withUnstable)
            : (Size == 1 ? [AtRest[0]] : Spectrum.Of(Matrix<double>.Build.DenseOfRowMajor(Size, Size, AtRest)))
                ?.OrderBy(root => root.Magnitude).Skip(zeros);
    }

    // The determinant is the product of theirs.
    private List<int[]> OwnBlocks()
    {
        double[] gross = Gross;
        return Blocks.Of([.. Enumerable.Range(0, Size)], (j, i) => gross[(i * Size) + j] != 0);
    }
}
