using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>
/// Gives a row of memory to each value that is read from there. Rows are reused, so that a block stays in the nearest cache.
/// </summary>
internal sealed class Scratch
{
    private readonly Dictionary<Expr, int> rows = [];

    /// <summary>
    /// The first <paramref name="invariantMethods"/> run once, and what they compute must outlast every repeat of the others.
    /// </summary>
    public Scratch(Instruction[][] methods, Residence[] residences, int invariantMethods, int firstRow)
    {
        var lastReader = new Dictionary<Expr, Instruction>();
        foreach (var (m, method) in methods.Index())
        {
            foreach (var (position, instruction) in method.Index())
            {
                var computed = instruction.Operands.Where(value => value.Operands.Length > 0);
                foreach (var value in computed.Where(value => !residences[m].Holds(value, position)))
                    lastReader[value] = instruction;
            }
        }

        Rows = firstRow;
        var free = new Stack<int>();
        var invariants = methods[..invariantMethods].SelectMany(method => method).Select(instruction => instruction.Node).ToHashSet();
        foreach (var instruction in methods.SelectMany(method => method))
        {
            bool EndsHere(Expr value) => ReferenceEquals(lastReader.GetValueOrDefault(value), instruction) && !invariants.Contains(value);
            foreach (var value in instruction.Operands.Distinct().Where(EndsHere))
                free.Push(rows[value]);
            if (instruction.Slot is null && lastReader.ContainsKey(instruction.Node))
                rows[instruction.Node] = free.TryPop(out int row) ? row : Rows++;
        }
    }

    /// <summary>One more than the last row in use.</summary>
    public int Rows { get; }

    public bool TryGetRow(Expr value, out int row) => rows.TryGetValue(value, out row);

    public int RowOf(Expr value) => rows[value];
}
