using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// Dense linear algebra that is too long to unroll. A phase runs it before each repeat of its assignments, in loops, on a work space
/// that each trajectory keeps from one repeat to the next. It needs double precision.
/// </summary>
/// <param name="Size">Of the matrix.</param>
/// <param name="Entries">The slot that holds each entry that may not be zero, and its place when the matrix is read row by row.</param>
internal abstract record MatrixRoutine(int Size, (Expr Slot, int Place)[] Entries)
{
    /// <summary>The numbers in the work space: two matrices.</summary>
    public int WorkSpace => 2 * Size * Size;

    /// <summary>Replaces the vector b by the solution of Ax = b.</summary>
    public sealed record Solve(int Size, (Expr Slot, int Place)[] Entries, Expr[] Vector) : MatrixRoutine(Size, Entries);

    /// <summary>
    /// Replaces the work matrix W by (factor·W)² + shift·I, and gives its largest row sum. With a shift, W is first read from the
    /// entries.
    /// </summary>
    public sealed record Square(int Size, (Expr Slot, int Place)[] Entries, Expr Factor, Expr Shift, Expr Norm)
        : MatrixRoutine(Size, Entries);
}
