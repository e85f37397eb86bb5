using System.Reflection;
using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>
/// What one kernel does: a whole round if several fit one launch, since launches are what a small batch costs the host, and otherwise
/// one phase.
/// </summary>
/// <param name="Kernel">From <see cref="PhaseKernel"/>.</param>
/// <param name="Cost">To one thread: once for a launch, and again for each repeat.</param>
/// <param name="Repeats">The phase's. Null for a whole round.</param>
internal sealed record ProgramPart(MethodInfo Kernel, (long Launch, long Repeat) Cost, int? Repeats)
{
    /// <summary>A compaction waits for the device, while a finished trajectory that is still listed costs only a load.</summary>
    public const int LeastRounds = 4;

    /// <summary>What is to be launched, in order, between two compactions.</summary>
    public static ProgramPart[] Cut(SlotLayout layout, GpuBudget budget)
    {
        var round = layout.Program.Round;
        var plans = round.Distinct().ToDictionary(phase => phase, phase => RegisterPlan.Of(phase, layout.Program.Precision));
        var costs = plans.ToDictionary(pair => pair.Key, pair => GpuBudget.CostOf(pair.Value));
        long ofRound = round.Sum(phase => costs[phase].Launch + (phase.Repeats * costs[phase].Repeat));
        if (budget.Repeats(ofRound) >= LeastRounds)
            return [new(PhaseKernel.OfRounds(plans, layout), (0, ofRound), null)];
        var parts = plans.ToDictionary(
            pair => pair.Key,
            pair => new ProgramPart(PhaseKernel.OfPhase(pair.Value, layout), costs[pair.Key], pair.Key.Repeats));
        return [.. Enumerable.Repeat(round, LeastRounds).SelectMany(phases => phases).Select(phase => parts[phase])];
    }
}
