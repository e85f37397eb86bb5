using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Integrators;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference;

/// <summary>The reference path. It runs no kernel: every trajectory gets the reference classifier, on scalar integrators.</summary>
internal static class ReferenceSolver
{
    public static Verdict[] Solve(
        ModelDynamics dynamics, IFlow flow, IReadOnlyList<Origin> origins, double? until, CancellationToken cancellation)
    {
        if ((until, FinalState.PlainStep(dynamics.Model)) is ({ } end, { } step))
        {
            var fixedStep = new ScalarFixedStep(dynamics);
            var ends = origins.Select(origin => fixedStep.Run(origin.Point, origin.Start, step, end, cancellation));
            return [.. ends.Select(state => FinalState.OfFixedSteps(state, end, step))];
        }
        return flow.RunAll(
            origins.Count,
            k => dynamics.Launch(origins[k].Point, origins[k].Start) is var trajectory && until is { } duration
                ? FinalState.Reach(flow, dynamics, FinalState.Paced(dynamics, trajectory with { Duration = duration }), 0)
                : ReferenceClassifier.Judge(flow, dynamics, trajectory),
            cancellation);
    }
}
