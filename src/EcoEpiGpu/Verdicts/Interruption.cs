using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>
/// Where a trajectory went against what was assumed of it. It is not a result: the trajectory starts again, on other terms.
/// </summary>
/// <param name="Kind">What happened.</param>
/// <param name="Subject">To which of the model's states.</param>
/// <param name="Point">The value of each axis.</param>
/// <param name="Parameters">Of the field.</param>
/// <param name="State">The value of each state that was integrated.</param>
/// <param name="Peak">The largest size that each of those has had.</param>
/// <param name="Time">As the equations see it.</param>
internal sealed record Interruption(
    EventKind Kind, int Subject, double[] Point, double[] Parameters, double[] State, double[] Peak, double Time);
