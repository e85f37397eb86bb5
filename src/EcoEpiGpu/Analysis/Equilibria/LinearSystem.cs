namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>Small dense systems, solved in place with no allocation: a comparison solves hundreds of millions.</summary>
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

    /// <summary>Replaces <paramref name="right"/> by the solution. False if a pivot is no larger than the least allowed.</summary>
    public static bool Solve(Span<double> matrix, Span<double> right, double leastPivot = 0)
    {
        int n = right.Length;
        for (int k = 0; k < n; k++)
        {
            int best = k;
            for (int i = k + 1; i < n; i++)
                best = Math.Abs(matrix[(i * n) + k]) > Math.Abs(matrix[(best * n) + k]) ? i : best;
            if (!(Math.Abs(matrix[(best * n) + k]) > leastPivot))
                return false;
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
        return true;
    }

    /// <summary>The shortest least-squares solution of an equilibrated singular system, by a slight ridge.</summary>
    public static bool SolveSingular(ReadOnlySpan<double> matrix, Span<double> right)
    {
        const double Ridge = 1e-8;
        int n = right.Length;
        Span<double> normal = stackalloc double[n * n], projected = stackalloc double[n];
        for (int i = 0; i < n; i++)
        {
            for (int k = 0; k < n; k++)
            {
                projected[i] += matrix[(k * n) + i] * right[k];
                for (int j = 0; j < n; j++)
                    normal[(i * n) + j] += matrix[(k * n) + i] * matrix[(k * n) + j];
            }
            normal[(i * n) + i] += Ridge;
        }
        projected.CopyTo(right);
        return Solve(normal, right);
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
