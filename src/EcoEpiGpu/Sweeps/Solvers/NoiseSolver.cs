using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Noisy;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Solves the cells of a model with noise by paths. Wherever no noise is at work, the plain equations have the last word.
/// </summary>
/// <param name="variants">Of the model.</param>
/// <param name="backends">Null for the reference path.</param>
/// <param name="until">Null for verdicts.</param>
/// <param name="plain">For the model without its noise.</param>
internal sealed class NoiseSolver(ModelVariants variants, WorkerBackends? backends, double? until, Lazy<CellSolver> plain)
{
    /// <summary>The states of all the stretches that are kept at once. Each takes about a hundred bytes.</summary>
    private const int MostTallies = 1 << 21;

    private readonly Dictionary<ModelDynamics, IPaths> movers = [];

    /// <summary>The cells in which the noise is 0.</summary>
    public void SolveQuiet(Ensemble ensemble, Action<Ensemble> solveByPaths, CancellationToken cancellation)
    {
        var ofPaths = new Verdict?[ensemble.Count];
        if (variants.Model.Equations.Noise.Risks.Length > 0)
        {
            solveByPaths(ensemble);
            ofPaths = ensemble.Verdicts.ToArray();
        }
        plain.Value.Solve(ensemble, cancellation);
        var replicates = until is { } end ? new Replicates(variants.First, MoverOf(variants.First), end) : null;
        for (int k = 0; k < ensemble.Count; k++)
            replicates?.Complete(ensemble.Verdicts[k], ensemble.Point(k).ToArray(), ofPaths[k]);
    }

    public void Solve(ModelDynamics dynamics, Ensemble ensemble, CancellationToken cancellation)
    {
        Origin[] origins = [.. Enumerable.Range(0, ensemble.Count).Select(ensemble.OriginOf)];
        var verdicts =
            until is { } end ? new Replicates(dynamics, MoverOf(dynamics), end).Solve(origins, cancellation).Select(one => one.Verdict)
            : origins.Chunk(PathsAtOnce(dynamics)).SelectMany(some => Judge(dynamics, some, cancellation));
        string? noR0 = variants.Model.File.Infected is { Count: > 0 } ? variants.Model.Kind.WhyNot(Ability.R0) : null;
        ensemble.SetVerdicts([.. verdicts.Select(verdict => verdict with { R0Reason = noR0 })]);
    }

    // The noise may have died with a species, and left the survivors to a cycle of their own.
    private static Verdict Quietened(Verdict noisy, Verdict plain) =>
        plain.Survivors != noisy.Survivors || plain.Mean.Count == 0 ? noisy : noisy with
        {
            Regime = plain.Regime,
            Mean = plain.Mean,
            Min = plain.Min,
            Max = plain.Max,
            Period = plain.Period,

            // The exponent of a path on a cycle is only that of its phase, which is 0.
            Rate = plain.Regime == Regime.LimitCycle ? null : noisy.Rate,
            Steps = noisy.Steps + plain.Steps,
        };

    private static int PathsAtOnce(ModelDynamics dynamics) => Math.Max(1, MostTallies / (LongPath.MostStretches * dynamics.Size));

    private IPaths MoverOf(ModelDynamics dynamics) => movers.TryGetValue(dynamics, out var mover) ? mover
        : movers[dynamics] = backends is null ? new ScalarPaths(dynamics) : new KernelPaths(dynamics, backends.For(Precision.Double));

    private void Finish(ModelDynamics dynamics, LongPath[] open, CancellationToken cancellation)
    {
        while ((open = Array.FindAll(open, one => one.Verdict is null)).Length > 0)
        {
            MoverOf(dynamics).Move(Array.ConvertAll(open, one => one.Path), cancellation);
            Array.ForEach(open, one => one.Look());
        }
    }

    private Verdict[] Judge(ModelDynamics dynamics, Origin[] origins, CancellationToken cancellation)
    {
        var launcher = new PathLauncher(dynamics);
        LongPath[] all = [.. origins.Select(origin => new LongPath(dynamics, launcher, origin))];
        Finish(dynamics, all, cancellation);
        var scouts = Array.ConvertAll(all, leader => leader.Scouts());
        foreach (var some in scouts.SelectMany(paths => paths).Chunk(PathsAtOnce(dynamics)))
            Finish(dynamics, some, cancellation);

        Verdict[] verdicts = [.. all.Select((one, k) => Chance.Join(one.Verdict!, Array.ConvertAll(scouts[k], scout => scout.Verdict!)))];
        int[] quiet = [.. Enumerable.Range(0, all.Length).Where(k => verdicts[k].Evidence?.Point.Count > 0)];
        Origin Left(int k) => origins[k] with
        {
            Start = [.. verdicts[k].Evidence!.Point.Zip(origins[k].Start, (end, start) => double.IsNaN(end) ? start : end)],
        };
        foreach (var (k, found) in quiet.Zip(quiet.Length == 0 ? [] : plain.Value.Solve([.. quiet.Select(Left)], cancellation)))
            verdicts[k] = Quietened(verdicts[k], found);
        return verdicts;
    }
}
