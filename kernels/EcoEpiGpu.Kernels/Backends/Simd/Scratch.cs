using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// Gives a row of memory to each value that is read from there. Rows are reused, so that a block stays in the nearest cache.
/// </summary>
internal sealed class Scratch
{
    private readonly Dictionary<Expr, int> rows = [];

    /// <summary>
    /// The first <paramref name="invariantMethods"/> run once, and what they compute must outlast every repeat of the others.
    /// </summary>
    public Scratch(Instruction[][] methods, RegisterAllocator[] residences, int invariantMethods, int firstRow)
    {
        var lastReader = new Dictionary<Expr, Instruction>();
        for (int m = 0; m < methods.Length; m++)
        {
            for (int position = 0; position < methods[m].Length; position++)
            {
                foreach (var value in methods[m][position].Operands)
                {
                    if (value.Operands.Length > 0 && !residences[m].Holds(value, position))
                        lastReader[value] = methods[m][position];
                }
            }
        }

        Rows = firstRow;
        var free = new Stack<int>();
        var invariants = methods[..invariantMethods].SelectMany(method => method).Select(instruction => instruction.Node).ToHashSet();
        foreach (var instruction in methods.SelectMany(method => method))
        {
            foreach (var value in instruction.Operands)
            {
                if (ReferenceEquals(lastReader.GetValueOrDefault(value), instruction) && !invariants.Contains(value)
                    && lastReader.Remove(value))
                    free.Push(rows[value]);
            }
            if (instruction.Slot is null && lastReader.ContainsKey(instruction.Node))
                rows[instruction.Node] = free.TryPop(out int row) ? row : Rows++;
        }
    }

    /// <summary>One more than the last row in use.</summary>
    public int Rows { get; }

    public bool TryGetRow(Expr value, out int row) => rows.TryGetValue(value, out row);

    public int RowOf(Expr value) => rows[value];
}
