using EcoEpiGpu.Kernels.Integrators.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>Integrates up to the last one-off change in time. Only what comes after it is judged, with time counted afresh.</summary>
internal static class OneOffChanges
{
    /// <summary>The rest of the trajectory and the steps taken, with a verdict if the trajectory did not get that far.</summary>
    public static async Task<(IntegrationInterval After, long Steps, Verdict? Verdict)> Run(IFlow flow, ModelDynamics dynamics,
        IntegrationInterval trajectory, long steps, ScalarHistory? history = null)
    {
        var integrator = new Integrator(flow, dynamics, trajectory, steps, history);
        double date = integrator.Season.Date;
        while (!(await integrator.Go(duration: date - integrator.Clock)).Arrived)
        {
            if (integrator.Halt == Status.Vanishing && history is null)
                VanishingRatio.Lift(dynamics, integrator);
            if (integrator.Halted is { } halted)
            {
                var early = integrator.Halt == Status.Escaped ? new Verdict(Regime.Unbounded) : halted;
                return (trajectory, integrator.Steps, early with { Time = integrator.Time, Steps = integrator.Steps });
            }
        }
        return (After(trajectory, date) with { Y = integrator.Y, Peak = integrator.Peak }, integrator.Steps, null);
    }

    /// <summary>The trajectory with time counted from that date.</summary>
    public static IntegrationInterval After(IntegrationInterval trajectory, double date) =>
        trajectory with { Parameters = [.. trajectory.Parameters[..^1], date], Duration = trajectory.Duration - date };
}
