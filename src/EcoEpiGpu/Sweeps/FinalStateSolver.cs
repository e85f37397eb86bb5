using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Orbits;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Trajectories;

namespace EcoEpiGpu.Sweeps;

/// <summary>The fast path to a fixed time, with no verdicts.</summary>
internal sealed class FinalStateSolver(ModelDynamics dynamics, Workplace workplace, IFlow flow, double until)
{
    /// <summary>Single precision counts steps exactly up to here.</summary>
    private const long MostSingleSteps = 1 << 24;

    /// <summary>A trajectory that needs more adaptive steps than this may be stiff, and goes on where the method can change.</summary>
    private const double FirstPassSteps = 50_000;

    public Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation) =>
        dynamics.Model.Solver.FixedStep is { } step ? Fixed(origins, step, cancellation) : Adaptive(origins, cancellation);

    private Verdict[] Fixed(IReadOnlyList<Origin> origins, double step, CancellationToken cancellation)
    {
        var (steps, lastStep) = FinalState.Divide(until, step);
        var precision = steps < MostSingleSteps ? workplace.Precision : Precision.Double;
        var results = new Verdict[origins.Count];
        workplace.For(precision).Run(
            dynamics.Programs.FixedStep(precision),
            origins.Count,
            (k, row) => new RowWriter(row).Add(origins[k].Point).Add(origins[k].Start).Add(steps, lastStep),
            (k, row) => results[k] = FinalState.OfFixedSteps(row.ToArray(), until, step),
            cancellation);
        return results;
    }

    // The first pass is one leg, so it ends on the first switch in time.
    private Leg FirstLeg(Leg journey)
    {
        var season = dynamics.Forcing.At(journey.Parameters);
        return journey with
        {
            MaxStep = Math.Min(journey.MaxStep, season.MaxStep),
            Duration = Math.Clamp(season.Switches.Next(0).Before, 0, until),
            StepLimit = Math.Min(FirstPassSteps, journey.StepLimit),
        };
    }

    private Verdict[] Adaptive(IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        Leg[] journeys = [.. origins.Select(
            origin => FinalState.Paced(dynamics, dynamics.Launch(origin.Point, origin.Start) with { Duration = until }))];
        var firsts = Array.ConvertAll(journeys, FirstLeg);
        var program = dynamics.Programs.For(journeys[0]);
        var ends = new LegEnd[journeys.Length];
        workplace.For(Precision.Double).Run(
            program.Program, journeys.Length, (k, row) => program.WriteInputs(firsts[k], row),
            (k, row) => ends[k] = program.Read(row), cancellation);

        return flow.RunAll(
            ends.Length,
            k => ends[k] is var end && end.Status == Status.OutOfTime && firsts[k].Duration == until
                ? Task.FromResult(FinalState.Of(dynamics.StateOf(end.Y), until, end.Steps))
                : FinalState.Reach(
                    flow, dynamics, journeys[k] with { Y = end.Y, Peak = end.Peak, Time = end.Elapsed, Step = end.Step }, end.Steps),
            cancellation);
    }
}
