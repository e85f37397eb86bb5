using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;

/// <summary>
/// A phase as a thread runs it. A slot is loaded when it is needed and stored as soon as it may be. It stays in a register from one use
/// to the next, and from one repeat to the next, only where there is room beside the intermediate results.
/// </summary>
internal sealed class RegisterPlan
{
    /// <summary>A slot that is used again within this many instructions is never reloaded, which would cost more than it frees.</summary>
    private const int ShortGap = 24;

    private readonly int room;
    private readonly Instruction[] code;
    private readonly Dictionary<Expr, List<int>> uses = [];
    private readonly Dictionary<Expr, int> storedAt = [];
    private readonly HashSet<(Expr Slot, int At)> loads = [];

    // How many numbers are in registers during each instruction.
    private readonly int[] pressure;

    private RegisterPlan(Phase phase, LoweredPhase lowered, int room, bool hoists)
    {
        (Phase, this.room) = (phase, room);
        var invariants = hoists ? lowered.Invariants : [];
        var graph = new DependenceGraph(hoists ? lowered.Body : [.. lowered.Invariants, .. lowered.Body], lowered.Stores);
        code = new ListScheduler(graph).Schedule(room);
        pressure = new int[code.Length];
        ListUses();
        HoldResults(invariants);
        HoldSlots();
        var kept = Loops(phase) ? KeepBetweenRepeats() : [];

        var read = invariants.SelectMany(node => node.Operands).Where(node => node.Op == Op.Variable);
        var loaded = kept.Union(read).Where(slot => slot != Slots.Status);
        Preheader = [.. loaded.Select(Instruction.Load), .. invariants.Select(Instruction.Compute)];
        Carried = [.. lowered.Stores.Where(store => kept.Contains(store.Slot))];
        Body = [.. code.SelectMany((instruction, at) => WithLoads(instruction, at, kept))];
    }

    public Phase Phase { get; }

    /// <summary>What is done once before the loop, when the status has been loaded.</summary>
    public Instruction[] Preheader { get; }

    /// <summary>What is done in each repeat.</summary>
    public Instruction[] Body { get; }

    /// <summary>The slots that change in registers, at the end of each repeat, and are stored after the last.</summary>
    public (Expr Slot, Expr Value)[] Carried { get; }

    /// <summary>Whether registers last from one repeat to the next. A routine works on memory, so under one they do not.</summary>
    public static bool Loops(Phase phase) => phase is { Repeats: > 1, Routine: null };

    /// <summary>For that many registers of 4 bytes. Invariants are hoisted only if there is room to hold them.</summary>
    public static RegisterPlan Of(Phase phase, Precision precision, int registers)
    {
        var lowered = LoweredPhase.Of(Array.ConvertAll(Lowering.Lower(phase, precision), store => (store.Slot, OneSelection(store.Value))));
        bool hoists = Loops(phase) && lowered.Invariants.Count > 0;
        var plan = new RegisterPlan(phase, lowered, registers * sizeof(int) / precision.Bytes, hoists);
        return hoists && plan.pressure.Any(live => live > plan.room) ? new(phase, lowered, plan.room, hoists: false) : plan;
    }

    // On a GPU a minimum is a selection too, so a record that is kept only on some condition can do with one in place of two.
    private static Expr OneSelection(Expr value) => value is { Op: Op.Select, B: { Op: Op.Min or Op.Max } record } && record.B == value.C
        ? Functions.Select(value.A & (record.Op == Op.Min ? record.A < record.B : record.A > record.B), record.A, value.C)
        : value;

    // A slot that is copied after its own store must be loaded before it, so then the store counts as a use.
    private void ListUses()
    {
        for (int at = code.Length - 1; at >= 0; at--)
        {
            var (kind, node, operands) = code[at];
            if (kind == InstructionKind.Store)
            {
                storedAt[node] = at;
                uses.GetValueOrDefault(node)?.Add(at);
            }
            foreach (var operand in operands.Distinct().Where(operand => !operand.IsConstant))
            {
                uses.TryAdd(operand, []);
                uses[operand].Add(at);
            }
        }
        foreach (var places in uses.Values)
            places.Reverse();
    }

    private void HoldResults(IReadOnlyList<Expr> invariants)
    {
        foreach (var (at, instruction) in code.Index().Where(pair => pair.Item.ComputesNumber))
            Hold((at + 1)..(uses[instruction.Node][^1] + 1));
        foreach (var _ in invariants.Where(node => !node.IsCondition && uses.ContainsKey(node)))
            Hold(..);
    }

    // The shortest gaps between uses are bridged first, since each saves one load.
    private void HoldSlots()
    {
        List<(Expr Slot, int From, int To)> gaps = [];
        foreach (var slot in SlotsRead())
        {
            loads.Add((slot, uses[slot][0]));
            uses[slot].ForEach(at => pressure[at]++);
            foreach (var (from, to) in uses[slot].Zip(uses[slot].Skip(1)))
            {
                if (to - from <= ShortGap || to > storedAt.GetValueOrDefault(slot, int.MaxValue))
                    Hold((from + 1)..to);
                else
                    gaps.Add((slot, from, to));
            }
        }
        foreach (var (slot, from, to) in gaps.OrderBy(gap => gap.To - gap.From))
        {
            if (Fits((from + 1)..to))
                Hold((from + 1)..to);
            else
                loads.Add((slot, to));
        }
    }

    // A slot that changes comes first, since it saves a store as well. The status steers the loop, so it is always kept.
    private List<Expr> KeepBetweenRepeats()
    {
        List<Expr> kept = [Slots.Status];
        foreach (var slot in SlotsRead().Where(slot => slot != Slots.Status).OrderBy(slot => !storedAt.ContainsKey(slot)))
        {
            Range head = ..uses[slot][0], tail = (storedAt.GetValueOrDefault(slot, uses[slot][^1]) + 1)..;
            if (uses[slot].Skip(1).Any(at => loads.Contains((slot, at))) || !Fits(head) || !Fits(tail))
                continue;
            Hold(head);
            Hold(tail);
            kept.Add(slot);
        }
        return kept;
    }

    private IEnumerable<Instruction> WithLoads(Instruction instruction, int at, List<Expr> kept) =>
        instruction.Operands.Append(instruction.Node).Distinct().Where(node => loads.Contains((node, at))).Select(Instruction.Load)
            .Append(instruction).Where(each => each.Kind == InstructionKind.Compute || !kept.Contains(each.Node));

    private IEnumerable<Expr> SlotsRead() => code.SelectMany(each => each.Operands).Where(node => node.Op == Op.Variable).Distinct();

    private bool Fits(Range span) => !pressure.AsSpan(span).ContainsAnyInRange(room, int.MaxValue);

    private void Hold(Range span)
    {
        foreach (ref int live in pressure.AsSpan(span))
            live++;
    }
}
