using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>Gaussian elimination, unrolled. Entries that are known to be zero cost nothing.</summary>
internal static class Elimination
{
    /// <summary>Factors without pivoting, and returns the solver for any right-hand side.</summary>
    public static Func<Expr[], Expr[]> Factor(Expr[][] matrix)
    {
        Expr[][] rows = [.. matrix.Select(row => row.ToArray())];
        for (int c = 0; c < rows.Length; c++)
            Eliminate(rows, c);
        return b =>
        {
            Expr[] x = [.. b];
            for (int r = 0; r < x.Length; r++)
            {
                for (int c = 0; c < r; c++)
                    x[r] -= rows[r][c] * x[c];
            }
            return SubstituteBack(rows, x);
        };
    }

    /// <summary>Solves with partial pivoting, done by selects.</summary>
    public static Expr[] Solve(Expr[][] matrix, Expr[] b)
    {
        int n = b.Length;
        Expr[][] rows = [.. matrix.Select((row, i) => row.Append(b[i]).ToArray())];
        for (int c = 0; c < n; c++)
        {
            foreach (int r in Enumerable.Range(c + 1, n - c - 1).Where(r => rows[r][c] != Expr.Zero))
            {
                var swap = Abs(rows[r][c]) > Abs(rows[c][c]);
                for (int j = c; j <= n; j++)
                    (rows[c][j], rows[r][j]) = (Select(swap, rows[r][j], rows[c][j]), Select(swap, rows[c][j], rows[r][j]));
            }
            Eliminate(rows, c);
        }
        return SubstituteBack(rows, Vector(n, i => rows[i][n]));
    }

    // Leaves each multiplier in the place of the entry that it removed.
    private static void Eliminate(Expr[][] rows, int c)
    {
        for (int r = c + 1; r < rows.Length; r++)
        {
            rows[r][c] *= 1 / rows[c][c];
            for (int j = c + 1; j < rows[r].Length; j++)
                rows[r][j] -= rows[r][c] * rows[c][j];
        }
    }

    private static Expr[] SubstituteBack(Expr[][] rows, Expr[] x)
    {
        for (int r = x.Length - 1; r >= 0; r--)
        {
            for (int c = r + 1; c < x.Length; c++)
                x[r] -= rows[r][c] * x[c];
            x[r] *= 1 / rows[r][r];
        }
        return x;
    }
}
