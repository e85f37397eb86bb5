namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// What straight-line code cannot do. A phase runs it before each repeat of its assignments, in loops, on a work space that each trajectory
/// keeps from one repeat and phase to the next. It needs double precision.
/// </summary>
internal abstract record Routine
{
    /// <summary>The numbers in the work space.</summary>
    public abstract int WorkSpace { get; }

    /// <summary>About the most trips to memory that one run makes.</summary>
    public abstract long Accesses { get; }
}
