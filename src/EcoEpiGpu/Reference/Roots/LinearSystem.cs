namespace EcoEpiGpu.Reference.Roots;

/// <summary>Small dense matrices, row by row. A library's matrix of three rows costs many times its arithmetic.</summary>
internal static class LinearSystem
{
    /// <summary>Divides each equation by its largest coefficient, so that pivots do not depend on the equations' units.</summary>
    public static void Equilibrate(Span<double> matrix, Span<double> right)
    {
        int n = right.Length;
        for (int i = 0; i < n; i++)
        {
            var row = matrix.Slice(i * n, n);
            double largest = 0;
            foreach (double entry in row)
                largest = Math.Abs(entry) > largest ? Math.Abs(entry) : largest;
            double factor = largest > 0 ? 1 / largest : 1;
            foreach (ref double entry in row)
                entry *= factor;
            right[i] *= factor;
        }
    }

    /// <summary>Replaces <paramref name="right"/> by the solution. Gives the smallest pivot, or 0 if there is no solution.</summary>
    public static double Solve(Span<double> matrix, Span<double> right)
    {
        int n = right.Length;
        double least = 1;
        for (int k = 0; k < n; k++)
        {
            int best = k;
            for (int i = k + 1; i < n; i++)
                best = Math.Abs(matrix[(i * n) + k]) > Math.Abs(matrix[(best * n) + k]) ? i : best;
            least = Math.Min(least, Math.Abs(matrix[(best * n) + k]));
            if (!(least > 0))
                return 0;
            for (int j = k; j < n; j++)
                (matrix[(k * n) + j], matrix[(best * n) + j]) = (matrix[(best * n) + j], matrix[(k * n) + j]);
            (right[k], right[best]) = (right[best], right[k]);

            for (int i = k + 1; i < n; i++)
            {
                double factor = matrix[(i * n) + k] / matrix[(k * n) + k];
                for (int j = k + 1; j < n; j++)
                    matrix[(i * n) + j] -= factor * matrix[(k * n) + j];
                right[i] -= factor * right[k];
            }
        }
        for (int i = n - 1; i >= 0; i--)
        {
            for (int j = i + 1; j < n; j++)
                right[i] -= matrix[(i * n) + j] * right[j];
            right[i] /= matrix[(i * n) + i];
        }
        return least;
    }

    /// <summary>The largest row sum of a square matrix of that size.</summary>
    public static double Norm(ReadOnlySpan<double> matrix, int size)
    {
        double largest = 0;
        for (int i = 0; i < size; i++)
        {
            double sum = 0;
            foreach (double entry in matrix.Slice(i * size, size))
                sum += Math.Abs(entry);
            largest = Math.Max(largest, sum);
        }
        return largest;
    }

    /// <summary>The product of two square matrices of that size.</summary>
    public static double[] Product(double[] left, double[] right, int size)
    {
        var product = new double[left.Length];
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < size; k++)
            {
                for (int j = 0; j < size; j++)
                    product[(i * size) + j] += left[(i * size) + k] * right[(k * size) + j];
            }
        }
        return product;
    }

    /// <summary>The largest magnitude; NaN if there is one.</summary>
    public static double Largest(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }
}
