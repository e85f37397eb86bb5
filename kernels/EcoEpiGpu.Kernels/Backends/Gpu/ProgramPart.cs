using System.Globalization;
using System.Reflection;
using EcoEpiGpu.Kernels.Backends.Gpu.Scheduling;

namespace EcoEpiGpu.Kernels.Backends.Gpu;

/// <summary>What one kernel does: whole rounds, or one phase of a model so large that a round would not fit a launch.</summary>
/// <param name="Launch">The operations that one thread makes once in a launch.</param>
/// <param name="Repeat">Those that it makes for each repeat.</param>
/// <param name="Repeats">The phase's. 0 for whole rounds.</param>
internal sealed record ProgramPart(long Launch, long Repeat, int Repeats)
{
    public bool IsWhole => Repeats == 0;

    /// <summary>One part, or else one for each distinct phase, with its <see cref="PhaseKernel"/>.</summary>
    public static (ProgramPart Part, MethodInfo Kernel)[] Cut(SlotLayout layout, long mostOperations, int registers)
    {
        var round = layout.Program.Round;
        var plans = round.Distinct().ToDictionary(phase => phase, phase => RegisterPlan.Of(phase, layout.Program.Precision, registers));
        var parts = plans.ToDictionary(pair => pair.Key, pair => GpuBudget.CostOf(pair.Value));
        long ofRound = round.Sum(phase => parts[phase].Launch + (phase.Repeats * parts[phase].Repeat));
        return ofRound <= mostOperations
            ? [(new(0, ofRound, 0), PhaseKernel.OfRounds(plans, layout))]
            : [.. round.Distinct().Select(phase => (parts[phase], PhaseKernel.OfPhase(plans[phase], layout)))];
    }

    public static ProgramPart Parse(string line)
    {
        long[] numbers = Array.ConvertAll(line.Split(' '), word => long.Parse(word, CultureInfo.InvariantCulture));
        return new(numbers[0], numbers[1], (int)numbers[2]);
    }

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Launch} {Repeat} {Repeats}");
}
