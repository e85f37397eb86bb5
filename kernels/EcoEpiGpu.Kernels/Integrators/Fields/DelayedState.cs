using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>
/// What a state was some time ago. It counts as one more state, in the same coordinate, and is read from the history instead of being
/// integrated. So every test that compares two points of a trajectory compares their pasts too.
/// </summary>
/// <param name="Source">The state.</param>
/// <param name="Lag">Over the parameters.</param>
/// <param name="Before">The coordinate before the start, over time and the parameters. Null if it is the start's.</param>
internal sealed record DelayedState(int Source, Expr Lag, Expr? Before);
