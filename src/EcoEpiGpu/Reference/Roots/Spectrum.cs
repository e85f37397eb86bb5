using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Roots;

/// <summary>Eigenvalues.</summary>
internal static class Spectrum
{
    /// <summary>Largest real part first. Null if the matrix is not finite, or the iteration fails.</summary>
    public static Complex[]? Of(Matrix<double> matrix)
    {
        if (!matrix.ForAll(double.IsFinite))
            return null;
        double norm = matrix.InfinityNorm();
        if (norm == 0)
            return new Complex[matrix.RowCount];
        try
        {
            // MathNet's tests of smallness are absolute in places, so it is given a matrix of size 1.
            return [.. (matrix / norm).Evd(Symmetricity.Asymmetric).EigenValues.Select(value => value * norm)
                .OrderByDescending(value => value.Real)];
        }
        catch (NonConvergenceException)
        {
            return null;
        }
    }
}
