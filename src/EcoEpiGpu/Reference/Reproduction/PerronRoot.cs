namespace EcoEpiGpu.Reference.Reproduction;

/// <summary>The spectral radius of a small matrix with no negative entry, by squaring it, with nothing allocated.</summary>
internal static class PerronRoot
{
    /// <summary>Even if the powers of the matrix go round in a cycle, the estimate is then within 1e-12.</summary>
    private const int MostSquarings = 48;

    /// <summary>The change in the logarithm at which it has converged.</summary>
    private const double Settled = 1e-13;

    /// <summary>Of a matrix given row by row. Both it and the scratch, of the same length, are overwritten.</summary>
    public static double Of(Span<double> matrix, Span<double> scratch, int size)
    {
        if (size == 1)
            return matrix[0];
        double norm = Normalise(matrix), logNorm = Math.Log(norm), estimate = double.NaN, weight = 1;
        for (int squarings = 0; squarings < MostSquarings && norm > 0; squarings++, weight /= 2)
        {
            Square(matrix, scratch, size);
            scratch.CopyTo(matrix);
            norm = Normalise(matrix);

            // The estimate is what the sum would come to if every later squaring gave the same factor.
            double gain = weight * Math.Log(norm), before = estimate;
            (estimate, logNorm) = (logNorm + gain, logNorm + (gain / 2));
            if (Math.Abs(estimate - before) < Settled)
                break;
        }
        return norm > 0 ? Math.Exp(estimate) : norm;
    }

    private static double Normalise(Span<double> matrix)
    {
        double norm = 0;
        foreach (double entry in matrix)
            norm += Math.Abs(entry);
        foreach (ref double entry in matrix)
            entry /= norm;
        return norm;
    }

    private static void Square(ReadOnlySpan<double> matrix, Span<double> square, int size)
    {
        square.Clear();
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < size; k++)
            {
                double factor = matrix[(i * size) + k];
                for (int j = 0; j < size && factor != 0; j++)
                    square[(i * size) + j] += factor * matrix[(k * size) + j];
            }
        }
    }
}
