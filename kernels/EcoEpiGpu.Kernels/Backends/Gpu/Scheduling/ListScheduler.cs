namespace EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;

/// <summary>
/// Orders instructions for low register pressure. No one order suits every phase, so a few are tried. Each is improved by list
/// scheduling, top down and then bottom up, which moves an instruction only where that lengthens no more live ranges than it shortens.
/// </summary>
internal sealed class ListScheduler(DependenceGraph graph)
{
    private readonly int count = graph.Instructions.Length;

    /// <summary>The first order whose results fit that many registers, or else the one that needs the fewest.</summary>
    public Instruction[] Schedule(int registers)
    {
        var (best, least) = (Array.Empty<int>(), int.MaxValue);
        foreach (int[] order in FirstOrders().Select(order => BottomUp(TopDown(order))))
        {
            if (Pressure(order) is var pressure && pressure < least)
                (best, least) = (order, pressure);
            if (least <= registers)
                break;
        }
        return Array.ConvertAll(best, i => graph.Instructions[i]);
    }

    private IEnumerable<int[]> FirstOrders()
    {
        int[] all = [.. Enumerable.Range(0, count)];
        int[] heights = LongestPaths(all, graph.Operands);
        yield return DepthFirst(all.Where(i => graph.Users[i].Length == 0), heights);

        // Shared results as late as possible. This takes a state and its tangent through the stages of a step together.
        int[] depths = LongestPaths(all.Reverse(), graph.Users);
        yield return DepthFirst(all.Where(i => graph.Users[i].Length != 1).OrderByDescending(i => depths[i]), heights);
    }

    private int[] LongestPaths(IEnumerable<int> order, int[][] edges)
    {
        var lengths = new int[count];
        foreach (int i in order)
        {
            foreach (int next in edges[i])
                lengths[i] = Math.Max(lengths[i], lengths[next] + 1);
        }
        return lengths;
    }

    // The longest chain goes first, so that no other's result waits for it (Sethi and Ullman, 1970).
    private int[] DepthFirst(IEnumerable<int> roots, int[] heights)
    {
        List<int> order = [];
        var entered = new bool[count];
        var path = new Stack<(int Instruction, bool IsReady)>(roots.Reverse().Select(root => (root, false)));
        while (path.TryPop(out var top))
        {
            if (top.IsReady)
                order.Add(top.Instruction);
            if (entered[top.Instruction])
                continue;
            entered[top.Instruction] = true;
            path.Push((top.Instruction, true));
            foreach (int before in graph.Predecessors[top.Instruction].Reverse().OrderBy(before => heights[before]))
                path.Push((before, false));
        }
        return [.. order];
    }

    // An instruction comes early if it is the last to use a result.
    private int[] TopDown(int[] order)
    {
        int[] usesLeft = Array.ConvertAll(graph.Users, users => users.Length);
        return Reorder(
            order, graph.Predecessors, graph.Successors, reaches: operand => --usesLeft[operand] == 1,
            isFree: i => graph.Registers(i) <= graph.Operands[i].Sum(operand => usesLeft[operand] == 1 ? graph.Registers(operand) : 0));
    }

    // An instruction comes late if its operands are live until then anyway.
    private int[] BottomUp(int[] order)
    {
        var laterUses = new int[count];
        return [.. Reorder(
            order.Reverse(), graph.Successors, graph.Predecessors, reaches: operand => ++laterUses[operand] == 1,
            isFree: i => graph.Registers(i) >= graph.Operands[i].Sum(operand => laterUses[operand] == 0 ? graph.Registers(operand) : 0))
            .Reverse()];
    }

    // Follows the order, but takes at once whatever is ready and free. `reaches` counts a use, and says if other users may now be free.
    private int[] Reorder(IEnumerable<int> order, int[][] awaited, int[][] released, Func<int, bool> reaches, Func<int, bool> isFree)
    {
        const int Taken = -1;
        int[] waits = Array.ConvertAll(awaited, others => others.Length);
        List<int> reordered = [], affected = [];
        var due = new Stack<int>(order.Reverse());
        while (due.TryPop(out int next))
        {
            if (waits[next] == Taken)
                continue;
            waits[next] = Taken;
            reordered.Add(next);
            foreach (int other in released[next])
                waits[other]--;
            affected.AddRange(released[next]);
            foreach (int operand in graph.Operands[next])
                affected.AddRange(reaches(operand) ? graph.Users[operand] : []);
            foreach (int other in affected)
            {
                if (waits[other] == 0 && isFree(other))
                    due.Push(other);
            }
            affected.Clear();
        }
        return [.. reordered];
    }

    private int Pressure(int[] order)
    {
        int[] usesLeft = Array.ConvertAll(graph.Users, users => users.Length);
        int live = 0, most = 0;
        foreach (int i in order)
        {
            foreach (int operand in graph.Operands[i])
                live -= --usesLeft[operand] == 0 ? graph.Registers(operand) : 0;
            most = Math.Max(most, live += graph.Registers(i));
        }
        return most;
    }
}
