using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// Decides which values of a method are in registers, by Belady's rule: when too many are, the one needed last gives way.
/// The JIT's own choice spills several times as much in code this long.
/// </summary>
internal sealed class RegisterAllocator
{
    private readonly Instruction[] method;

    // For each instruction, a bit for each operand.
    private readonly int[] hits, worthKeeping;

    /// <summary>A constant takes one register; anything else takes one for each interleaved vector.</summary>
    public RegisterAllocator(Instruction[] method, int vectors, int registers)
    {
        (this.method, hits, worthKeeping) = (method, new int[method.Length], new int[method.Length]);
        var values = new Dictionary<Expr, Value>();
        Value Of(Expr node) =>
            values.TryGetValue(node, out var value) ? value : values[node] = new Value(node, node.IsConstant ? 1 : vectors);
        for (int position = method.Length - 1; position >= 0; position--)
        {
            foreach (var operand in method[position].Operands)
                Of(operand).ReadAt(position);
        }

        var resident = new List<Value>();
        for (int position = 0, used = 0; position < method.Length; position++)
        {
            void Settle(Value value, bool stays)
            {
                if (stays == value.Since >= 0)
                    return;
                (value.Since, used) = stays ? (position, used + value.Registers) : (-1, used - value.Registers);
                if (stays)
                    resident.Add(value);
                else
                    resident.Remove(value);
            }

            foreach (var operand in method[position].Operands)
            {
                var value = Of(operand);
                if (!value.Pass(position))
                    continue;
                if (value.Since >= 0)
                {
                    hits[position] |= BitOf(operand, position);
                    worthKeeping[value.Since] |= BitOf(operand, value.Since);
                }
                Settle(value, value.Reads.Count > 0);
            }
            if (method[position].Slot is null)
                Settle(Of(method[position].Node), Of(method[position].Node).Reads.Count > 0);
            while (used > registers)
                Settle(LeastUrgent(resident, position), stays: false);
        }
    }

    /// <summary>Whether the instruction at that position finds the value in a register.</summary>
    public bool Holds(Expr value, int position) => (hits[position] & BitOf(value, position)) != 0;

    /// <summary>Whether a value that is read from memory there will be found in its register later.</summary>
    public bool Keeps(Expr value, int position) => (worthKeeping[position] & BitOf(value, position)) != 0;

    // A slot or a constant is in memory already, where a computed value would have to be stored first. So those give way sooner.
    private static Value LeastUrgent(List<Value> resident, int position)
    {
        var (least, longest) = (resident[0], 0);
        foreach (var value in resident)
        {
            int wait = (value.Reads[^1] - position) * (value.Node.Op == Op.Variable ? 2 : value.Node.IsConstant ? 4 : 1);
            (least, longest) = wait > longest ? (value, wait) : (least, longest);
        }
        return least;
    }

    private int BitOf(Expr value, int position) => Array.IndexOf(method[position].Operands, value) is >= 0 and var k ? 1 << k : 0;

    private sealed class Value(Expr node, int registers)
    {
        public Expr Node => node;

        public int Registers => registers;

        /// <summary>The positions at which it is still to be read, the next one last.</summary>
        public List<int> Reads { get; } = [];

        /// <summary>The position at which it came into a register, or -1 if it is in none.</summary>
        public int Since { get; set; } = -1;

        public void ReadAt(int position)
        {
            if (Reads is not [.., var next] || next != position)
                Reads.Add(position);
        }

        /// <summary>False if that read has been passed already, as another operand of the same instruction.</summary>
        public bool Pass(int position)
        {
            if (Reads is not [.., var next] || next != position)
                return false;
            Reads.RemoveAt(Reads.Count - 1);
            return true;
        }
    }
}
