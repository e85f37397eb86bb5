using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Simd;

/// <summary>
/// Decides which values of a method are in registers, by Belady's rule: when too many are, the one needed last gives way.
/// The JIT's own choice spills several times as much in code this long.
/// </summary>
internal sealed class Residence
{
    private readonly HashSet<Read> hits = [];
    private readonly HashSet<Read> worthKeeping = [];

    /// <summary>A constant takes one register; anything else takes one for each interleaved vector.</summary>
    public Residence(Instruction[] method, int vectors, int registers)
    {
        var reads = new Dictionary<Expr, Queue<int>>();
        foreach (var (position, instruction) in method.Index())
        {
            reads.TryAdd(instruction.Node, []);
            foreach (var operand in instruction.Operands.Distinct())
                (reads[operand] = reads.GetValueOrDefault(operand) ?? []).Enqueue(position);
        }

        // Each value in a register, with the position at which it came there.
        var resident = new OrderedDictionary<Expr, int>();
        foreach (var (position, instruction) in method.Index())
        {
            foreach (var operand in instruction.Operands.Distinct())
            {
                reads[operand].Dequeue();
                if (!resident.TryAdd(operand, position))
                {
                    hits.Add(new Read(operand, position));
                    worthKeeping.Add(new Read(operand, resident[operand]));
                }
            }
            resident.TryAdd(instruction.Node, position);
            foreach (var value in instruction.Operands.Append(instruction.Node).Where(value => reads[value].Count == 0))
                resident.Remove(value);
            while (resident.Keys.Sum(value => value.IsConstant ? 1 : vectors) > registers)
                resident.Remove(resident.Keys.MaxBy(value => (reads[value].Peek() - position) * (value.IsConstant ? 1 : Cost(value)))!);
        }
    }

    /// <summary>Whether the instruction at that position finds the value in a register.</summary>
    public bool Holds(Expr value, int position) => hits.Contains(new Read(value, position));

    /// <summary>Whether a value that is read from memory there will be found in its register later.</summary>
    public bool Keeps(Expr value, int position) => worthKeeping.Contains(new Read(value, position));

    // A slot is in memory already, where a computed value would have to be stored first. So slots give way sooner.
    private static int Cost(Expr value) => value.Op == Op.Variable ? 2 : 1;

    private sealed record Read(Expr Value, int Position);
}
