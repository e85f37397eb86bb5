using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Backends.Simd;

/// <summary>
/// Orders instructions so that independent chains alternate, such as the exponentials of different species. The processor
/// does the same, but looks too short a way ahead to see past one chain.
/// </summary>
internal static class Schedule
{
    /// <summary>How far ahead an instruction may be taken from. Further finds more to overlap, and needs more registers.</summary>
    private const int Window = 12;

    /// <summary>A lone vector has nothing else to overlap with.</summary>
    private const int LoneWindow = 96;

    /// <summary>Vector operations begun in a cycle, on current processors.</summary>
    private const double IssueWidth = 2;

    public static List<Instruction> Interleave(List<Instruction> instructions, int vectors, bool isHot)
    {
        var readyAt = instructions.ToDictionary(instruction => instruction.Node, _ => double.PositiveInfinity);
        var ordered = new List<Instruction>(instructions.Count);
        var window = new List<Instruction>();
        double clock = 0;
        for (int next = 0; ordered.Count < instructions.Count;)
        {
            while (window.Count < (isHot && vectors == 1 ? LoneWindow : Window) && next < instructions.Count)
                window.Add(instructions[next++]);

            // The first that can start now, or else the one that can start soonest.
            var (best, start) = (0, double.PositiveInfinity);
            for (int k = 0; k < window.Count && start > clock; k++)
            {
                double ready = clock;
                foreach (var operand in window[k].Operands)
                    ready = Math.Max(ready, readyAt.GetValueOrDefault(operand));
                if (ready < start)
                    (best, start) = (k, ready);
            }
            readyAt[window[best].Node] = start + Latency(window[best].Node.Op);
            clock = start + (vectors / IssueWidth);
            ordered.Add(window[best]);
            window.RemoveAt(best);
        }
        return ordered;
    }

    private static int Latency(Op op) => op switch
    {
        Op.Divide or Op.Sqrt => 18,
        Op.Select or Op.And or Op.Or or Op.Not or Op.Abs or Op.Negate => 2,
        _ => 4,
    };
}
