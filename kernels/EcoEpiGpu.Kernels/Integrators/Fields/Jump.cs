using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>
/// A pulse, or a generation: a map that is applied at regular times, or on a trigger. All is over the coordinates just before it.
/// </summary>
/// <param name="Every">The time between two, over the parameters. 0 if it has a trigger.</param>
/// <param name="After">The coordinates just after it.</param>
/// <param name="Counts">What it adds to the integral of each of the field's integrands.</param>
/// <param name="Events">For each of the field's events, whether the jump would cause it.</param>
internal sealed record Jump(Expr Every, Expr[] After, Expr[] Counts, Expr[] Events)
{
    /// <summary>An event stops a trajectory this share of the time before the jump, which is then still to come.</summary>
    public const double JustBefore = 1e-9;

    public Trigger? Trigger { get; init; }
}
