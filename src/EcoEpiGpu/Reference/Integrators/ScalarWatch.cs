using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>
/// What a field asks to have looked at along a trajectory. Each takes the coordinates, the time and the parameters in a row.
/// </summary>
internal sealed class ScalarWatch(ModelDynamics dynamics)
{
    private readonly Tape events = dynamics.TapeOf(dynamics.Field.Charted, dynamics.Field.Events);

    public Tape Denominators { get; } = dynamics.TapeOf(dynamics.Field.Charted, dynamics.Field.Denominators);

    public Tape Integrands { get; } = dynamics.TapeOf(dynamics.Field.Charted, dynamics.Field.Integrands);

    /// <summary>The first that has happened, if any.</summary>
    public Status? EventAt(ReadOnlySpan<double> inputs) =>
        Array.IndexOf(events.Evaluate(inputs), 1) is >= 0 and var k ? Status.Event + k : null;
}
