using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Runs;

/// <summary>
/// RK4 to a fixed time and nothing else. Its outputs are the final state. The step is a constant here, which spares a small model a fifth
/// of its loads.
/// </summary>
internal sealed class FixedStepProgram
{
    private const int RepeatsPerRound = 256;

    /// <summary>A small model takes several steps in each repeat, to share the bookkeeping. So many operations fit one method.</summary>
    private const int OperationsPerRepeat = 320;
    private const int MostStepsPerRepeat = 4;

    private readonly Range point, start;
    private readonly int wholeSteps, lastLength;

    public FixedStepProgram(OdeSystem system, Expr[] parameters, IReadOnlyList<bool> heldAtZero, double step, Precision precision)
    {
        var slots = new Slots();
        Array.ForEach(parameters, parameter => slots.Adopt(parameter));
        var y = slots.Add("y", system.Size);
        Expr steps = slots.Add("steps"), lastStep = slots.Add("last step"), done = slots.Add("done");

        // Time is counted, not summed, so it neither drifts nor stalls.
        Expr[] Advance(Expr[] from, Expr count, Expr h)
        {
            var next = Step.Take(Method.RungeKutta4, system, from, system.RatesAt(from, count * step), count * step, h).Y;
            return Vector(y.Length, i => heldAtZero[i] ? Max(0, next[i]) : next[i]);
        }

        int stride = Math.Clamp(OperationsPerRepeat / Traversal.InOrder(Advance(y, done, step)).Count, 1, MostStepsPerRepeat);
        Expr StatusAt(Expr count) => Select(
            count <= steps - stride,
            (double)Status.Running,
            Select(count < steps + Select(lastStep > 0, 1, 0), (double)Status.Finishing, (double)Status.OutOfTime));

        var begin = new Phase(Status.Fresh) { [Slots.Status] = StatusAt(0) };
        var run = new Phase(Status.Running, RepeatsPerRound) { IsHot = true, [done] = done + stride };
        run[Slots.Status] = StatusAt(done + stride);
        run.Set(y, Enumerable.Range(0, stride).Aggregate(y, (from, k) => Advance(from, done + k, step)));
        var finish = new Phase(Status.Finishing, stride) { [done] = done + 1, [Slots.Status] = StatusAt(done + 1) };
        finish.Set(y, Advance(y, done, Select(done < steps, step, lastStep)));
        var inputs = new Layout();
        (point, start, wholeSteps, lastLength) = (inputs.Add(parameters), inputs.Add(y), inputs.Add(steps), inputs.Add(lastStep));
        Program = new KernelProgram(slots, [begin, run, finish], inputs.Slots, y, precision) { Name = "run in fixed steps" };
    }

    public KernelProgram Program { get; }

    /// <summary>For that many whole steps, and then a shorter one.</summary>
    public void Write(Span<double> row, ReadOnlySpan<double> parameters, ReadOnlySpan<double> state, long steps, double lastStep)
    {
        parameters.CopyTo(row[point]);
        state.CopyTo(row[start]);
        (row[wholeSteps], row[lastLength]) = (steps, lastStep);
    }
}
