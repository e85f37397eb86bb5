using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>
/// What a state was some time ago. It counts as one more state, in the same coordinate, and is read from the history instead of being
/// integrated. So every test that compares two points of a trajectory compares their pasts too.
/// </summary>
/// <param name="Source">The state.</param>
/// <param name="Lag">Over the parameters.</param>
/// <param name="Before">The coordinate before the start, over time and the parameters. Null if it is the start's.</param>
internal sealed record DelayedState(int Source, Expr Lag, Expr? Before)
{
    /// <summary>Over time and the parameters: how long it is until <see cref="Before"/> next jumps or turns a corner.</summary>
    public Expr? ToSwitch { get; init; }

    /// <summary>The given past at one time, with its switches as at another. A step that ends on one belongs to one side of it.</summary>
    public Expr Given(Expr time, Expr at, Expr inside) => Traversal.Rewrite(
        [Before ?? 0], (node, _) => node.IsCondition || node.Op == Op.Floor ? node.Substitute(time, inside) : node == time ? at : null)[0];

    /// <summary>The longest step at that time since the start: short enough for any event in a given past to be seen.</summary>
    public Expr LongestStep(Expr time, Expr clock) => ToSwitch is null ? double.MaxValue : Functions.Select(
        clock < Lag * (1 - Delays.Rounding), Functions.Min(Lag / Delays.StepsInGivenPast, ToSwitch.Substitute(time, clock - Lag)),
            double.MaxValue);
}
