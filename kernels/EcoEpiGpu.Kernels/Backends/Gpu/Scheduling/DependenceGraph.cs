using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;

/// <summary>Which of a phase's operations and stores must precede which. They are numbered in an order that is valid.</summary>
internal sealed class DependenceGraph
{
    /// <param name="operations">Operands first.</param>
    /// <param name="stores">Each assigned slot, with its new value.</param>
    public DependenceGraph(IReadOnlyList<Expr> operations, IReadOnlyList<(Expr Slot, Expr Value)> stores)
    {
        Instructions = [.. operations.Select(Instruction.Compute), .. stores.Select(store => Instruction.Store(store.Slot, store.Value))];
        var numbers = operations.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        Operands = [.. Instructions.Select(each => each.Operands.Distinct().Where(numbers.ContainsKey).Select(x => numbers[x]).ToArray())];

        var readers = operations.SelectMany(node => node.Operands.Where(x => x.Op == Op.Variable), (node, slot) => (node, slot))
            .ToLookup(read => read.slot, read => numbers[read.node]);
        Predecessors = [.. Operands.Select((used, i) => i < operations.Count ? used : [.. used.Union(readers[Instructions[i].Node])])];
        (Users, Successors) = (Reversed(Operands), Reversed(Predecessors));
    }

    public Instruction[] Instructions { get; }

    /// <summary>For each instruction, those whose results it uses.</summary>
    public int[][] Operands { get; }

    public int[][] Users { get; }

    /// <summary>Its operands and, for a store, the operations that read the slot's old value.</summary>
    public int[][] Predecessors { get; }

    public int[][] Successors { get; }

    /// <summary>The registers that an instruction's result takes.</summary>
    public int Registers(int instruction) => Instructions[instruction].ComputesNumber ? 1 : 0;

    private static int[][] Reversed(int[][] edges)
    {
        var reversed = Array.ConvertAll(edges, _ => new List<int>());
        for (int from = 0; from < edges.Length; from++)
        {
            foreach (int to in edges[from])
                reversed[to].Add(from);
        }
        return Array.ConvertAll(reversed, ends => ends.ToArray());
    }
}
