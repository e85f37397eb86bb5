using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Runs;
using EcoEpiGpu.Kernels.Programs;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;
using MathNet.Numerics.Statistics;

namespace EcoEpiGpu.Reference.Noisy;

/// <summary>Many noisy paths from each origin to a fixed time. Their step is halved until that changes no mean.</summary>
internal sealed class Replicates
{
    /// <summary>The paths that are moved at once, unless one origin has more.</summary>
    private const int PathsAtOnce = 1 << 16;

    /// <summary>The step is checked on at least this many, of which the spread can be told.</summary>
    private const int FewestPaths = 16;

    private const int MostHalvings = 8;

    /// <summary>A run has at least this many steps, or if the equations depend on time, enough to see a brief event.</summary>
    private const int FewestSteps = 16, FewestWithSignals = 256;

    /// <summary>What halving may change: so many standard errors, and this share of a mean, of which a third is then left.</summary>
    private const double Chance = 4, Change = 3e-3;

    /// <summary>A state that is integrated as itself is measured against at least this share of its peak.</summary>
    private const double Floor = 1e-3;

    private readonly ModelDynamics dynamics;
    private readonly IPaths mover;
    private readonly double until;
    private readonly PathLauncher launcher;
    private readonly Tape parts;
    private readonly int[] riskOf;

    public Replicates(ModelDynamics dynamics, IPaths mover, double until)
    {
        (this.dynamics, this.mover, this.until, launcher) = (dynamics, mover, until, new(dynamics));
        var (equations, averaged) = (dynamics.Model.Equations, dynamics.Model.Solver.Until is null ? [] : dynamics.Structure.Averaged);
        parts = new Tape([.. equations.States, Equations.Time, .. equations.Axes], averaged);
        riskOf = Array.ConvertAll(averaged, part => Array.IndexOf(equations.Noise.Risks, part));
    }

    /// <summary>For each origin its row, and how often the step was halved.</summary>
    public (Verdict Verdict, int Halvings)[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        int wanted = dynamics.Model.Solver.Replicates, count = Math.Max(FewestPaths, wanted);
        var (results, coarser, steps) = (new (Verdict, int)[origins.Count], new Ends?[origins.Count], new long[origins.Count]);
        int[] open = [.. Enumerable.Range(0, origins.Count)];
        for (int halvings = 0; open.Length > 0; halvings++, open = Array.FindAll(open, k => results[k].Item1 is null))
        {
            foreach (int[] some in open.Chunk(Math.Max(1, PathsAtOnce / count)))
            {
                var groups = Array.ConvertAll(some, k => Launch(origins[k], count, halvings));
                mover.Move([.. groups.SelectMany(paths => paths)], cancellation);
                foreach (var (k, paths) in some.Zip(groups))
                {
                    var (halted, ends) = (Halted(paths), EndsOf(origins[k], paths));
                    var verdict = halted
                        ?? (coarser[k]?.Agrees(ends) == true ? VerdictOf(count == wanted ? ends : EndsOf(origins[k], paths[..wanted]))
                        : halvings == MostHalvings ? Reasons.Undecided(Reasons.StepDependent)
                        : null);
                    (coarser[k], steps[k]) = (ends, steps[k] + paths.Sum(path => path.Steps));
                    double time = paths.Select(path => path.Time).Append(halted is null ? until : 0).Max();
                    if (verdict is not null)
                        results[k] = (verdict with { Time = time, Steps = steps[k] }, halvings);
                }
            }
        }
        return results;
    }

    /// <summary>The paths of one origin, ready to be moved to the end. None if no program has room for their stops.</summary>
    public NoisyPath[] Launch(Origin origin, int count, int halvings)
    {
        var first = launcher.From(origin);
        var season = dynamics.Forcing.At(first.Parameters);
        if (ModelPrograms.StopsBefore(until, season) is not { } stops)
            return [];
        launcher.Pace(first, halvings, season, until / (dynamics.Forcing.HasSignals ? FewestWithSignals : FewestSteps));
        return [.. Enumerable.Range(0, count).Select(replicate => first with
        {
            Y = [.. first.Y],
            Peak = [.. first.Peak],
            Spared = [.. first.Spared],
            Stream = ((MostHalvings + 1.0) * replicate) + halvings,
            Stops = stops,
        })];
    }

    /// <summary>Gives a row that has no noise the outputs of its final state, and any risks that paths have found.</summary>
    public void Complete(VerdictRow plain, double[] point, Verdict? ofPaths) => plain.Averages = plain.Label.Reason is not null ? null
        : [.. parts.Evaluate([.. plain.Mean, until, .. point])
            .Select((value, k) => riskOf[k] < 0 ? value : ofPaths?.Averages?[k] ?? double.NaN)];

    private static Verdict VerdictOf(Ends ends) => FinalState.Of(ends.Means[..ends.States], 0, 0) with
    {
        Averages = ends.Means[ends.States..],
        Evidence = new Evidence { Deviations = ends.Deviations[..ends.States] },
    };

    // A mean of only the paths that got there would be a wrong one.
    private Verdict? Halted(NoisyPath[] paths) => paths.Length == 0 ? Reasons.Undecided(Reasons.TooManySwitches)
        : paths.Where(path => path.Status != Status.OutOfTime).MaxBy(path => path.Status) is { } path
            ? dynamics.Halted(path.Status, path.Parameters, path.Y, path.Peak, path.Time)
        : null;

    private Ends EndsOf(Origin origin, NoisyPath[] paths)
    {
        int n = dynamics.Size;
        var sums = new RunningStatistics[n + riskOf.Length];
        double[] inputs = [.. new double[n], until, .. origin.Point], values = new double[riskOf.Length], floors = new double[sums.Length];
        foreach (var path in paths)
        {
            for (int i = 0; i < n; i++)
            {
                (sums[i] ??= new()).Push(inputs[i] = dynamics.ValueOf(i, path.Y[i]));
                floors[i] = dynamics.IsLogarithmic(i) ? 0 : Math.Max(floors[i], Floor * path.Peak[i]);
            }
            parts.Evaluate(inputs, values);
            for (int k = 0; k < values.Length; k++)
            {
                (sums[n + k] ??= new()).Push(riskOf[k] < 0 ? values[k] : Math.Max(values[k], 1 - path.Spared[riskOf[k]]));
                floors[n + k] = riskOf[k] < 0 ? double.PositiveInfinity : 1;
            }
        }
        return new(n, paths.Length, [.. sums.Select(sum => sum?.Mean ?? 0)], [.. sums.Select(sum => sum?.StandardDeviation ?? 0)], floors);
    }

    /// <summary>
    /// Over some paths: the final states, and then the parts of the outputs. A mean is measured against at least its floor.
    /// </summary>
    private sealed record Ends(int States, int Count, double[] Means, double[] Deviations, double[] Floors)
    {
        public bool Agrees(Ends finer) => !Means.Where((mean, k) => Math.Abs(mean - finer.Means[k])
            > (Change * Math.Max(Math.Abs(mean), Floors[k]))
                + (Chance * double.Hypot(Deviations[k], finer.Deviations[k]) / Math.Sqrt(Count))).Any();
    }
}
