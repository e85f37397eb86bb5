using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>Dense linear algebra that is too long to unroll.</summary>
/// <param name="Size">Of the matrix.</param>
/// <param name="Entries">The slot that holds each entry that may not be zero, and its place when the matrix is read row by row.</param>
internal abstract record MatrixRoutine(int Size, (Expr Slot, int Place)[] Entries) : Routine
{
    /// <summary>Two matrices.</summary>
    public override int WorkSpace => 2 * Size * Size;

    public override long Accesses => (long)Size * Size * Size;

    /// <summary>Replaces the vector b by the solution of Ax = b.</summary>
    public sealed record Solve(int Size, (Expr Slot, int Place)[] Entries, Expr[] Vector) : MatrixRoutine(Size, Entries);

    /// <summary>
    /// Replaces the work matrix W by (factor·W)² + shift·I, and gives its largest row sum. With a shift, W is first read from the
    /// entries.
    /// </summary>
    public sealed record Square(int Size, (Expr Slot, int Place)[] Entries, Expr Factor, Expr Shift, Expr Norm)
        : MatrixRoutine(Size, Entries);
}
