using System.Runtime.CompilerServices;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>A trajectory's work space, with the operations on whole rows that a back end can speed up.</summary>
internal interface IWorkSpace : INumbers
{
    /// <summary>Adds a multiple of one run of numbers to another.</summary>
    void AddMultiple(int target, double factor, int source, int count);

    void Copy(int source, int target, int count);

    /// <summary>
    /// Sets a row of a matrix to that of another's square times a factor, with 0 for any entry below <see cref="DenseAlgebra.Negligible"/>.
    /// Each entry is a chain of fused multiply-adds. Gives the sum of the sizes of what it has set, taken in order.
    /// </summary>
    double SquareRow(int target, int source, int row, int n, double factor);
}

/// <summary>The loops of each <see cref="MatrixRoutine"/>, for every back end. The matrix comes first in the work space.</summary>
internal static class DenseAlgebra
{
    /// <summary>Smaller entries are lost beside the norm, and their products would be denormal, which is slow.</summary>
    public const double Negligible = 1e-100;

    public static void Clear<T>(T work, int first, int count)
        where T : struct, IWorkSpace
    {
        for (int k = 0; k < count; k++)
            work.Set(first + k, 0);
    }

    /// <summary>Gaussian elimination with partial pivoting. The vector follows the matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Solve<T>(T work, int n)
        where T : struct, IWorkSpace
    {
        int b = n * n;
        for (int c = 0; c < n; c++)
        {
            int pivot = c;
            for (int r = c + 1; r < n; r++)
                pivot = Math.Abs(work.Get((r * n) + c)) > Math.Abs(work.Get((pivot * n) + c)) ? r : pivot;
            for (int j = c; j < n; j++)
                Swap(work, (c * n) + j, (pivot * n) + j);
            Swap(work, b + c, b + pivot);
            for (int r = c + 1; r < n; r++)
            {
                double factor = -work.Get((r * n) + c) / work.Get((c * n) + c);
                if (factor == 0)
                    continue;
                work.AddMultiple((r * n) + c, factor, (c * n) + c, n - c);
                work.Set(b + r, work.Get(b + r) + (factor * work.Get(b + c)));
            }
        }
        for (int r = n - 1; r >= 0; r--)
        {
            double sum = work.Get(b + r);
            for (int c = r + 1; c < n; c++)
                sum -= work.Get((r * n) + c) * work.Get(b + c);
            work.Set(b + r, sum / work.Get((r * n) + r));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Square<T>(T work, int n, double factor, double shift)
        where T : struct, IWorkSpace
    {
        work.Copy(0, n * n, n * n);
        double norm = 0;
        for (int r = 0; r < n; r++)
        {
            double sum = work.SquareRow(0, n * n, r, n, factor * factor) + shift;
            work.Set((r * n) + r, work.Get((r * n) + r) + shift);
            norm = sum > norm ? sum : norm;
        }
        return norm;
    }

    private static void Swap<T>(T work, int first, int second)
        where T : struct, IWorkSpace
    {
        double kept = work.Get(first);
        work.Set(first, work.Get(second));
        work.Set(second, kept);
    }
}
