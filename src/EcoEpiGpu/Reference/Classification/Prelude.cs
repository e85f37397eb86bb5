using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Integrates up to the last one-off change in time. Only what comes after it is judged, with time counted afresh.</summary>
internal static class Prelude
{
    /// <summary>The rest of the journey and the steps taken, with a verdict if the trajectory did not get that far.</summary>
    public static async Task<(Leg After, long Steps, Verdict? Verdict)> Run(IFlow flow, ModelDynamics dynamics, Leg journey, long steps)
    {
        var walker = new Walker(flow, dynamics, journey, steps);
        double date = walker.Season.Date;
        while (!(await walker.Go(duration: date - walker.Clock)).Arrived)
        {
            if (walker.Halt == Status.Vanishing)
                VanishingRatio.Lift(dynamics, walker);
            if (walker.Halted is { } halted)
            {
                var early = walker.Halt == Status.Escaped ? new Verdict(Regime.Unbounded) : halted;
                return (journey, walker.Steps, early with { Time = walker.Time, Steps = walker.Steps });
            }
        }
        var after = journey with { Parameters = [.. journey.Parameters[..^1], date], Y = walker.Y, Peak = walker.Peak };
        return (after with { Duration = journey.Duration - date }, walker.Steps, null);
    }
}
