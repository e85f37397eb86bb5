using System.Runtime.ExceptionServices;
using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Backends.Simd;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Analysis.Simulation;

/// <summary>What tells one of several trajectories from the others: its cell of the sweep, its start, and its path under noise.</summary>
internal readonly record struct RunKey(int Cell, int Start, int Path);

/// <summary>Simulates a model in each of its cells, from each of some starts.</summary>
internal static class Simulator
{
    public static int PathsOf(Model model) => model.Equations.Noise.Variables.Length > 0 ? model.Solver.Replicates : 1;

    /// <param name="started">The model once for each start, which is its <c>[initial]</c> or else its first.</param>
    /// <param name="times">To write down.</param>
    /// <param name="paths">From each start in each cell.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InputException">There would be too many rows.</exception>
    public static Trajectory[] Run(IReadOnlyList<Model> started, double[] times, int paths, CancellationToken cancellation)
    {
        double count = started.Sum(model => (double)model.Grid.Cells) * paths;
        if (count * times.Length > Timing.MostRows)
        {
            throw new InputException(
                $"a simulation may have {Numbers.Count(Timing.MostRows)} rows, and this has {Numbers.Count((long)count)} trajectories of "
                + $"{Numbers.Count(times.Length)}. Take fewer `points`, cells{(paths > 1 ? " or replicates" : "")}.");
        }
        var all = started.Select(model => new Model(model.File with { Starts = model.File.Starts.Without(model.File.Initial.Names) }))
            .Select(model => new ModelVariants(model, Purpose.Trajectories)).ToArray();
        RunKey[] keys = [.. all.SelectMany((variants, start) =>
            Enumerable.Range(0, (int)variants.Model.Grid.Cells).Select(cell => new RunKey(cell, start, 0))).OrderBy(key => key.Cell)];
        using var backend = new SimdBackend(SimdWidth.Best);
        var found = new Trajectory[keys.Length][];
        void Simulate(int k)
        {
            var variants = all[keys[k].Start];
            double[] point = variants.Model.Grid.PointOf(keys[k].Cell);
            var (origin, noise) = (new Origin(point, variants.Model.InitialAt(point)), variants.Model.Equations.Noise);
            found[k] = !noise.IsPresent ? [PlainRun.Of(variants.Model, variants, origin, times, cancellation)]
                : noise.VanishesAt(point) ? [PlainRun.Of(variants.Model, variants.Quiet, origin, times, cancellation)]
                : new NoisyRuns(variants, origin, times, backend).Take(paths, cancellation);
            foreach (var (path, run) in found[k].Index())
                run.Key = keys[k] with { Path = path };
        }

        try
        {
            Parallel.For(0, keys.Length, new() { CancellationToken = cancellation }, Simulate);
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
        return [.. found.SelectMany(runs => runs)];
    }
}
