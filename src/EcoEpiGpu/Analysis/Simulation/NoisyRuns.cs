using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Integrators;
using EcoEpiGpu.Reference.Noisy;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Solvers;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>Writes down noisy paths from one origin, with the step that a map to the same time would settle on.</summary>
internal sealed class NoisyRuns(ModelVariants variants, Origin origin, double[] times, IBackend backend)
{
    public Trajectory[] Take(int count, CancellationToken cancellation)
    {
        var model = variants.Model;
        if (!model.CanStartFrom(origin))
            return [new(model, [0], [origin.Start], Reasons.BadStart)];
        using var runners = new Runners(backend);
        for (var assumed = model.Structure.AssumptionsAt(origin); ;)
        {
            var (dynamics, mover) = (variants[assumed], new KernelPaths(variants[assumed], runners));
            var replicates = new Replicates(dynamics, mover, times[^1]);
            var (verdict, halvings) = replicates.Solve([origin], cancellation)[0];
            var paths = verdict.Evidence?.Interruption is null ? replicates.Launch(origin, count, Math.Max(1, halvings)) : [];
            var runs = Follow(dynamics, mover, paths, cancellation);
            var ends = paths.Select(path => End(dynamics, path)).Append(verdict);
            if (ends.Select(end => end?.Evidence?.Interruption).FirstOrDefault(at => at is not null) is not { } interruption)
            {
                Array.ForEach(runs, run => run.Presumption = PresumptionNote.Of(model, assumed));
                return runs.Length > 0 ? runs : [new(model, [0], [origin.Start], verdict.Reason)];
            }
            assumed = ZeroCrossing.Revise(variants, assumed, interruption, origin.Start, trial => new ScalarFlow(trial), isFinite: true)
                .GetAwaiter().GetResult();
        }
    }

    // Null while it can go on.
    private static Verdict? End(ModelDynamics dynamics, NoisyPath path) => path.Status is Status.Fresh or Status.OutOfTime ? null
        : dynamics.Halted(path.Status, path.Parameters, path.Y, path.Peak, path.Time);

    private Trajectory[] Follow(ModelDynamics dynamics, KernelPaths mover, NoisyPath[] paths, CancellationToken cancellation)
    {
        var season = dynamics.Forcing.At(dynamics.Launch(origin.Point, origin.Start).Parameters);
        var rows = Array.ConvertAll(paths, path => (Path: path, Times: new List<double>(), States: new List<double[]>()));
        foreach (var (from, to) in times.Prepend(0).Zip(times))
        {
            var open = Array.FindAll(rows, row => End(dynamics, row.Path) is null);
            if (ModelPrograms.StopsBefore(to, season, from) is { } stops)
            {
                Array.ForEach(open, row => (row.Path.Stops, row.Path.StepLimit) = (stops, row.Path.StepLimit + 1));
                mover.Move(Array.ConvertAll(open, row => row.Path), cancellation);
            }
            foreach (var (path, reached, states) in open)
            {
                reached.Add(End(dynamics, path) is null ? to : path.Time);
                states.Add(to == 0 ? origin.Start : dynamics.StateOf(path.Y));
            }
        }
        return [.. rows.Select(row =>
            new Trajectory(variants.Model, row.Times, row.States, End(dynamics, row.Path)?.Reason) { Jumps = [] })];
    }
}
