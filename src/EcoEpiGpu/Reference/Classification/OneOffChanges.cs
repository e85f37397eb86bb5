using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Integrates up to the last one-off change in time. Only what comes after it is judged, with time counted afresh.</summary>
internal static class OneOffChanges
{
    /// <summary>Takes a trajectory to its date. Gives a verdict if it did not get that far.</summary>
    public static async Task<Verdict?> Pass(Integrator integrator)
    {
        while (!(await integrator.Go(duration: integrator.Season.Date - integrator.Clock)).Arrived)
        {
            if (integrator.Halt == Status.Vanishing)
                ClassifierParts.Of(integrator).Lift();
            if (integrator.Halted is { } halted)
            {
                var early = integrator.Halt == Status.Escaped ? new Verdict(Regime.Unbounded) : halted;
                return early with { Time = integrator.Time, Steps = integrator.Steps };
            }
        }
        return null;
    }

    /// <summary>The trajectory with time counted from that date.</summary>
    public static IntegrationInterval After(IntegrationInterval trajectory, double date) =>
        trajectory with { Parameters = [.. trajectory.Parameters[..^1], date], Duration = trajectory.Duration - date };
}
