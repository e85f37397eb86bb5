using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// What a back end runs for each trajectory: fill the inputs, zero the other slots, and go round the phases until the
/// status says that it is finished. A round takes a bounded time, and a trajectory's fate depends on its inputs alone.
/// </summary>
internal sealed class KernelProgram(Slots slots, Phase[] round, Expr[] inputs, Expr[] outputs, Precision precision)
{
    /// <summary>What it is for, as a message says it.</summary>
    public string Name { get; init; } = "program";

    public Slots Slots => slots;

    /// <summary>The phases in order. One may appear more than once.</summary>
    public Phase[] Round => round;

    public Precision Precision => precision;

    /// <summary>
    /// Whether a few trajectories can take far longer than the rest, so that the time for one step counts beside throughput.
    /// </summary>
    public bool HasStragglers { get; init; }

    /// <summary>The numbers that each trajectory needs for the routines.</summary>
    public int WorkSpace { get; } = round.Max(phase => phase.Routine?.WorkSpace ?? 0);

    /// <summary>The numbers in a snapshot, which is all that a trajectory has between two rounds: its slots, then its work space.</summary>
    public int SnapshotSize => slots.Count + WorkSpace;

    /// <summary>The slot of each number in a trajectory's row of inputs.</summary>
    public int[] Inputs { get; } = [.. inputs.Select(slot => slots[slot])];

    /// <summary>The slot of each number in a trajectory's row of outputs.</summary>
    public int[] Outputs { get; } = [.. outputs.Select(slot => slots[slot])];
}
