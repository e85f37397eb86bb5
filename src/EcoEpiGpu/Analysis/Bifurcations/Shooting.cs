using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Kernels.Integrators.Methods;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>An orbit to integrate accurately, in the engine's coordinates.</summary>
/// <param name="Point">The value of each axis.</param>
/// <param name="Start">Where it starts.</param>
/// <param name="Peak">The highest of each coordinate, roughly. Errors are measured against it.</param>
/// <param name="Duration">Of each segment.</param>
/// <param name="Tangent">A displacement to carry along.</param>
/// <param name="Segments">How many segments in a row.</param>
internal sealed record Shot(double[] Point, double[] Start, double[] Peak, double Duration, double[]? Tangent = null, int Segments = 1);

/// <summary>Where a shot went, segment by segment, and what became of its displacement.</summary>
internal sealed record Landing(Segment[] Segments, double[] Tangent)
{
    public double[] End => Segments[^1].End;
}

/// <summary>Integrates a few orbits side by side in the lanes of one kernel. For one thread, with no synchronization context.</summary>
internal sealed class Shooting : IDisposable
{
    /// <summary>Tight enough for a difference quotient in a parameter.</summary>
    private const double Tolerance = 1e-11;

    /// <summary>A shot that takes more steps has gone astray.</summary>
    private const double MostSteps = 100_000;

    private readonly SimdBackend backend = new(SimdWidth.Best);
    private readonly Runners runners;
    private readonly KernelFlow flow;
    private readonly CancellationToken cancellation;

    public Shooting(Model model, CancellationToken cancellation)
    {
        this.cancellation = cancellation;
        Dynamics = new ModelDynamics(model, model.Presumptions.Common.Assumed.WithoutDifferences(), Purpose.Trajectories);
        runners = new Runners(backend);
        flow = new KernelFlow(Dynamics.Programs.For, runners);
    }

    public ModelDynamics Dynamics { get; }

    /// <summary>The steps that may still be taken. Unlike a limit on time, it gives the same result on every machine.</summary>
    public double Allowance { get; set; } = double.PositiveInfinity;

    /// <summary>Whether no further cycles should be followed. Shots are still fired, to finish with those that were.</summary>
    public bool IsSpent => Allowance <= 0;

    /// <summary>Null if any of them fails.</summary>
    public Landing[]? Fire(params Shot[] shots)
    {
        Landing[] landed = [.. flow.RunAll(shots.Length, k => Fly(shots[k]), cancellation).OfType<Landing>()];
        return landed.Length == shots.Length ? landed : null;
    }

    /// <summary>The coordinates that a start has after some time, at the model's own tolerance.</summary>
    public double[] Settle(Origin origin, double time)
    {
        var integrator = new Integrator(flow, Dynamics, Dynamics.Launch(origin.Point, origin.Start));
        return flow.RunAll(1, _ => integrator.Go(duration: time), cancellation)[0].End;
    }

    public void Dispose()
    {
        runners.Dispose();
        backend.Dispose();
    }

    private async Task<Landing?> Fly(Shot shot)
    {
        var solver = Dynamics.Model.Solver;
        var trajectory = new Kernels.Integrators.Orbits.IntegrationInterval(shot.Point, shot.Start, shot.Peak)
        {
            Method = Method.DormandPrince,
            Tolerance = Tolerance,
            MaxStep = solver.MaxStep,
            StepLimit = MostSteps,
        };
        var integrator = new Integrator(flow, Dynamics, trajectory) { Tangent = shot.Tangent };
        var segments = new Segment[shot.Segments];
        for (int k = 0; k < segments.Length; k++)
        {
            long before = integrator.Steps;
            segments[k] = await integrator.Go(duration: shot.Duration);
            Allowance -= integrator.Steps - before;
            if (!segments[k].Arrived)
                return null;
        }
        double growth = Math.Exp(segments.Sum(segment => segment.Growth));
        return new Landing(segments, Array.ConvertAll(integrator.Tangent ?? [], component => component * growth));
    }
}
