using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Orbits;

/// <summary>
/// RK4 to a fixed time and nothing else. Inputs: the parameters, the start, the step, the number of whole steps, and the
/// length of a last, shorter one. Outputs: the final state.
/// </summary>
internal static class FixedStepProgram
{
    private const int StepsPerRound = 512;

    public static KernelProgram Of(OdeSystem system, Expr[] parameters, IReadOnlyList<bool> heldAtZero, Precision precision)
    {
        var slots = new Slots();
        Array.ForEach(parameters, parameter => slots.Adopt(parameter));
        var y = slots.Add("y", system.Size);
        Expr step = slots.Add("step"), steps = slots.Add("steps"), lastStep = slots.Add("last step"), done = slots.Add("done");

        void Advance(Phase phase, Expr h)
        {
            // Time is counted, not summed, so it neither drifts nor stalls.
            var t = done * step;
            var next = RungeKutta4.Step(system, y, system.RatesAt(y, t), t, h).Y;
            phase.Set(y, Vector(y.Length, i => heldAtZero[i] ? Max(0, next[i]) : next[i]));
        }

        var afterWholeSteps = Select(lastStep > 0, (double)Status.LastStep, (double)Status.OutOfTime);
        var begin = new Phase(Status.Fresh) { [Slots.Status] = Select(steps > 0, (double)Status.Running, afterWholeSteps) };

        var whole = new Phase(Status.Running, StepsPerRound) { IsHot = true, [done] = done + 1 };
        Advance(whole, step);
        whole.When(whole[done] >= steps, Slots.Status, afterWholeSteps);

        var last = new Phase(Status.LastStep);
        Advance(last, lastStep);
        last.Then(Status.OutOfTime);
        return new KernelProgram(slots, [begin, whole, last], [.. parameters, .. y, step, steps, lastStep], y, precision);
    }
}
