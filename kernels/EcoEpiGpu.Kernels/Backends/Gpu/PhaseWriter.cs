using System.Reflection.Emit;
using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>Emits phases inside a <see cref="PhaseKernel"/>, each as its <see cref="RegisterPlan"/> says.</summary>
internal sealed class PhaseWriter(ILGenerator il, SlotLayout layout, LocalBuilder trajectory)
{
    private readonly ScalarIL scalar = new(il, layout.Program.Precision);
    private readonly SlotAccess access = new(il, layout, trajectory);
    private readonly Dictionary<Expr, LocalBuilder> locals = [];

    public void LeaveIfFinished(Label exit)
    {
        LoadStatus();
        LeaveUnless(Slots.Status < (double)Status.Idle, exit);
    }

    /// <summary>Pushes the status, as a whole number.</summary>
    public void PushStatus()
    {
        access.Load(Slots.Status, null);
        il.Emit(OpCodes.Conv_I4);
    }

    /// <summary>Writes a phase. <paramref name="round"/> is the count of the loop that it is in, if any.</summary>
    public void Write(RegisterPlan plan, Action pushRepeats, LocalBuilder? round)
    {
        locals.Clear();
        var isDue = Functions.Equal(Slots.Status, (double)plan.Phase.Serves);
        if (plan.Phase.Routine is { } routine)
        {
            il.Loop(pushRepeats, (made, done) =>
            {
                LoadStatus();
                LeaveUnless(isDue, done);
                new GpuRoutine(il, layout, trajectory, access.NewStride(made)).Write(routine);
                Write(plan.Body, [], made);
            });
            return;
        }

        var end = il.DefineLabel();
        LoadStatus();
        LeaveUnless(isDue, end);
        if (RegisterPlan.Loops(plan.Phase))
            WriteLoop(plan, isDue, pushRepeats, round);
        else
            Write(plan.Body, [], round);
        il.MarkLabel(end);
    }

    private void WriteLoop(RegisterPlan plan, Expr isDue, Action pushRepeats, LocalBuilder? round)
    {
        Expr[] values = [.. plan.Carried.Select(store => store.Value)];
        Write(plan.Preheader, plan.Body.SelectMany(each => each.Operands).Concat(values), round);
        il.Loop(pushRepeats, (made, done) =>
        {
            LeaveUnless(isDue, done);
            Write(plan.Body, values, made);
            // All new values are on the stack before any slot changes.
            Array.ForEach(values, Push);
            foreach (var (slot, _) in plan.Carried.Reverse())
                il.Emit(OpCodes.Stloc, locals[slot]);
        });
        Write([.. plan.Carried.Select(store => Instruction.Store(store.Slot, store.Slot))], [], round);
    }

    // A method may have only 65,535 locals, so an operation's is used again after its last use.
    private void Write(Instruction[] code, IEnumerable<Expr> usedLater, LocalBuilder? count)
    {
        var usesLeft = code.SelectMany(each => each.Operands).Concat(usedLater).CountBy(node => node).ToDictionary();
        var own = code.Where(each => each.Kind == InstructionKind.Compute).Select(each => each.Node).ToHashSet();
        Stack<LocalBuilder> spareNumbers = [], spareConditions = [];
        Stack<LocalBuilder> Spares(Expr node) => node.IsCondition ? spareConditions : spareNumbers;

        // Each access to a slot has a stride that its earlier ones had not.
        List<LocalBuilder> strides = [];
        Dictionary<Expr, int> accesses = [];
        LocalBuilder StrideFor(Expr slot)
        {
            int earlier = accesses.GetValueOrDefault(slot);
            accesses[slot] = earlier + 1;
            if (earlier == strides.Count)
                strides.Add(access.NewStride(count));
            return strides[earlier];
        }

        foreach (var (kind, node, operands) in code)
        {
            if (kind == InstructionKind.Store)
                access.Store(node, StrideFor(node), () => Push(operands[0]));
            else if (kind == InstructionKind.Load)
                access.Load(node, StrideFor(node));
            else
                scalar.Compute(node, Push);
            foreach (var operand in operands)
            {
                if (--usesLeft[operand] == 0 && own.Contains(operand))
                    Spares(operand).Push(locals[operand]);
            }
            if (kind == InstructionKind.Compute && Spares(node).TryPop(out var spare))
                locals[node] = spare;
            if (kind != InstructionKind.Store)
                il.Emit(OpCodes.Stloc, Local(node));
        }
    }

    private void LoadStatus()
    {
        access.Load(Slots.Status, null);
        il.Emit(OpCodes.Stloc, Local(Slots.Status));
    }

    private void LeaveUnless(Expr condition, Label exit)
    {
        scalar.Compute(condition, Push);
        il.Emit(OpCodes.Brfalse, exit);
    }

    private void Push(Expr node)
    {
        if (node.IsConstant)
            scalar.Constant(node.Value);
        else
            il.Emit(OpCodes.Ldloc, locals[node]);
    }

    private LocalBuilder Local(Expr node) =>
        locals.TryGetValue(node, out var local)
            ? local
            : locals[node] = il.DeclareLocal(node.IsCondition ? typeof(bool) : layout.Program.Precision.Type);
}
