using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// A simultaneous assignment to slots. It is applied to the trajectories that have its status, again and again while they
/// keep it, up to <see cref="Repeats"/> times. An expression of a slot always means the value from before the assignment.
/// </summary>
internal sealed class Phase(Status serves, int repeats = 1)
{
    private readonly OrderedDictionary<Expr, Expr> assignments = [];

    public Status Serves => serves;

    public int Repeats => repeats;

    /// <summary>Whether most of the time is spent here, so that it pays to compile it for several vectors at once.</summary>
    public bool IsHot { get; init; }

    /// <summary>Runs before each repeat.</summary>
    public Routine? Routine { get; init; }

    public IEnumerable<(Expr Slot, Expr Value)> Assignments => assignments.Where(a => a.Key != a.Value).Select(a => (a.Key, a.Value));

    /// <summary>What the slot will hold, as assigned so far.</summary>
    public Expr this[Expr slot]
    {
        get => assignments.GetValueOrDefault(slot, slot);
        set => assignments[slot] = value;
    }

    /// <summary>What an expression of the slots will come to, as they are assigned so far.</summary>
    public Expr Afterwards(Expr value) => Traversal.Substitute([value], [.. assignments.Keys], [.. assignments.Values])[0];

    /// <summary>Overrides the assignment so far, where the condition holds.</summary>
    public void When(Expr condition, Expr slot, Expr value) => this[slot] = Functions.Select(condition, value, this[slot]);

    public void When(Expr condition, Expr[] slots, Expr[] values)
    {
        foreach (var (slot, value) in slots.Zip(values))
            When(condition, slot, value);
    }

    public void When(Expr condition, Status next) => When(condition, Slots.Status, (double)next);

    public void Set(Expr[] slots, Expr[] values) => When(Expr.True, slots, values);

    public void Then(Status next) => When(Expr.True, next);
}
