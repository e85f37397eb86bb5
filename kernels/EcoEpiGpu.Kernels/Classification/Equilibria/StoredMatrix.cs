using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>
/// Slots for the diagonal of a matrix and the entries that may not be zero, from which a <see cref="MatrixRoutine"/> reads it.
/// </summary>
internal sealed class StoredMatrix(Slots slots, Expr[][] pattern)
{
    /// <summary>Elimination and squaring grow with the cube of the states. Beyond this many they are not unrolled.</summary>
    public const int MostUnrolled = 12;

    public int Size => pattern.Length;

    public (Expr Slot, int Place)[] Entries { get; } =
    [
        .. from place in Enumerable.Range(0, pattern.Length * pattern.Length)
           where place % (pattern.Length + 1) == 0 || pattern[place / pattern.Length][place % pattern.Length] != Expr.Zero
           select (slots.Add($"entry {place}"), place),
    ];

    public void Store(Phase phase, Expr[][] matrix)
    {
        foreach (var (slot, place) in Entries)
            phase[slot] = matrix[place / Size][place % Size];
    }
}
