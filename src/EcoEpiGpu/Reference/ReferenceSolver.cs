using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Inquiries;
using EcoEpiGpu.Sweeps;
using EcoEpiGpu.Trajectories;

namespace EcoEpiGpu.Reference;

/// <summary>The reference path. It runs no kernel: every trajectory gets the thorough inquiry, on scalar integrators.</summary>
internal sealed class ReferenceSolver(ModelDynamics dynamics) : ISolver
{
    private readonly ScalarFlow flow = new(dynamics);

    public Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        var solver = dynamics.Model.Solver;
        if (solver is { Until: { } until, FixedStep: { } step })
        {
            var fixedStep = new ScalarFixedStep(dynamics);
            var ends = origins.Select(origin => fixedStep.Run(origin.Point, origin.Start, step, until, cancellation));
            return [.. ends.Select(end => FinalState.OfFixedSteps(end, until, step))];
        }
        return flow.RunAll(
            origins.Count,
            k => dynamics.Launch(origins[k].Point, origins[k].Start) is var journey && solver.Until is null
                ? Inquiry.Judge(flow, dynamics, journey)
                : FinalState.Reach(flow, dynamics, FinalState.Paced(dynamics, journey), 0),
            cancellation);
    }

    public void Dispose()
    {
    }
}
