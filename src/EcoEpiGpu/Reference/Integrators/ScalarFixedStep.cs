using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Integrators;

/// <summary>RK4 to a fixed time, in the user's own states.</summary>
internal sealed class ScalarFixedStep(ModelDynamics dynamics)
{
    private readonly ScalarSystem system = new(dynamics, dynamics.Plain());

    public double[] Run(double[] point, double[] start, double step, double until, CancellationToken cancellation)
    {
        var stepper = new ScalarStepper(system, point, ScalarMotion.Plain);
        var (steps, lastStep) = FinalState.Divide(until, step);
        double[] y = start;
        for (long k = 0; k < steps + (lastStep > 0 ? 1 : 0); k++)
        {
            cancellation.ThrowIfCancellationRequested();
            y = stepper.Step(Method.RungeKutta4, y, stepper.Rates(y, k * step), k * step, k < steps ? step : lastStep).Y;
            for (int i = 0; i < y.Length; i++)
                y[i] = dynamics.Field.Kinds[i] == StateKind.Absorbing ? Math.Max(y[i], 0) : y[i];
        }
        return y;
    }
}
