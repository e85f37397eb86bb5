using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>The random numbers of one step.</summary>
/// <param name="Key">Of the cell and the start.</param>
/// <param name="Stream">A whole number that tells their paths apart.</param>
/// <param name="Step">Its number along the path.</param>
internal sealed record Draws(Expr Key, Expr Stream, Expr Step)
{
    /// <summary>The pairs of numbers that a step may use, half of them for its normals.</summary>
    private const int Pairs = 256;

    private const int SignsPerNumber = 32;

    /// <summary>The k-th standard normal number, by Box and Muller (1958).</summary>
    public Expr Normal(int k)
    {
        var angle = 2 * Math.PI * Uniform(Op.SecondRandom, k / 2);
        return Sqrt(-2 * Log(1 - Uniform(Op.Random, k / 2))) * (k % 2 == 0 ? Cos(angle) : Sin(angle));
    }

    /// <summary>The k-th toss for 1 or -1: one binary digit of a uniform number.</summary>
    public Expr Sign(int k)
    {
        var shifted = Math.ScaleB(1, k % SignsPerNumber) * Uniform(Op.Random, (Pairs / 2) + (k / SignsPerNumber));
        return Select(shifted - Floor(shifted) < 0.5, 1, -1);
    }

    private Expr Uniform(Op word, int pair) => Expr.Make(word, Key, Step, (Pairs * Stream) + pair);
}
