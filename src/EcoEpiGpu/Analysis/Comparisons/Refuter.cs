using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;
using EcoEpiGpu.Models.Files;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>Another attractor, and a start that shows it.</summary>
/// <param name="By">Its regime and any survivors, as in <c>limit-cycle:x+y</c>.</param>
/// <param name="Start">By the states' names.</param>
internal sealed record Refutation(string By, (string State, double Value)[] Start)
{
    /// <summary>Null if the model has no such state.</summary>
    public double? StartOf(string state) => Start.Where(x => x.State == state).Select(x => (double?)x.Value).FirstOrDefault();
}

/// <summary>How a <see cref="Candidate"/> has stood up.</summary>
/// <param name="Refutation">Null if no other attractor is known.</param>
/// <param name="HasRival">Whether another equilibrium is stable.</param>
/// <param name="IsUndecided">Whether some start has no verdict.</param>
internal sealed record Challenge(Refutation? Refutation, bool HasRival, bool IsUndecided);

/// <summary>
/// Looks for any other attractor: a stable equilibrium on any face or switch, and then whatever more and wider starts reach.
/// </summary>
internal sealed class Refuter : IDisposable
{
    /// <summary>For each face. The wide starts find what these miss, unless its basin is tiny too.</summary>
    private const int RivalStarts = 8;

    private readonly StateSpace space;
    private readonly Target target;
    private readonly StabilityOptions options;
    private readonly EquilibriumSearch? faces;
    private readonly CompiledModel compiled;
    private readonly int threads;

    public Refuter(StateSpace space, Target target, StabilityOptions options, SweepOptions devices)
    {
        (this.space, this.target, this.options, threads) = (space, target, options, devices.ThreadCount);
        var file =
            space.Balance.Model.File with { Infected = null, NewInfections = Section<Formula>.Empty, Outputs = Section<Formula>.Empty };
        compiled = new CompiledModel(new Model(file), devices);
        try
        {
            faces = new EquilibriumSearch(space.Balance);
        }
        catch (InputException)
        {
            devices.Warning?.Invoke(
                $"{space.Balance.Model.Name} has too many species to search every set of them, so only starts can refute a cell.");
        }
    }

    public Challenge[] Challenge(Candidate[] candidates, CancellationToken cancellation)
    {
        var (starts, rivals) = (new TrialStarts[candidates.Length], new Equilibrium?[candidates.Length]);
        Parallel.For(0, candidates.Length, new() { MaxDegreeOfParallelism = threads, CancellationToken = cancellation }, k =>
        {
            var (candidate, inside) = (candidates[k], starts[k] = new TrialStarts(space, candidates[k]));
            rivals[k] = candidate.Others.Concat(faces?.At(candidate.Point, RivalStarts, candidate.Cell, cancellation) ?? [])
                .Where(other => other.Stability == Stability.Stable && inside.Admits(other))
                .FirstOrDefault(other => space.Balance.Distance(other.State, candidate.State) >= RootSearch.SameRoot);
        });

        Challenge[] found = [.. candidates.Select((one, k) =>
            new Challenge(null, rivals[k] is not null, one.Verdicts.Any(verdict => verdict.Regime == Regime.Undecided)))];
        void Try(Func<int, bool> needs, int size, Func<int, IEnumerable<double[]>> startsOf)
        {
            int[] which = [.. Enumerable.Range(0, candidates.Length).Where(k => found[k].Refutation is null && needs(k))];
            Origin[] Origins(int position) =>
                [.. startsOf(which[position]).Select(start => new Origin(candidates[which[position]].Point, start))];
            foreach (var (k, trials) in which.Zip(compiled.Solve(which.Length, size, Origins, cancellation)))
            {
                var (origin, verdict) = Array.Find(trials, trial => GoesElsewhere(candidates[k], trial.Verdict));
                found[k] = found[k] with
                {
                    // A rival is stable by its eigenvalues, even if no trajectory is seen to stay there.
                    Refutation = verdict is not null ? RefutationOf(verdict.Regime, verdict.Survivors, origin.Start)
                        : rivals[k]?.Face is { } face ? RefutationOf(Regime.Equilibrium, face.Survivors, trials[^1].Origin.Start)
                        : null,
                    IsUndecided = found[k].IsUndecided || trials.Any(trial => trial.Verdict.Regime == Regime.Undecided),
                };
            }
        }

        // A map does not say which start went where, so those are run again.
        Try(k => rivals[k] is not null || candidates[k].Verdicts.Any(verdict => GoesElsewhere(candidates[k], verdict)),
            space.Balance.Model.Starts.Points.Count, k => rivals[k] is { } rival ? starts[k].Near(rival.State) : starts[k].Own);
        Try(_ => options.WideStarts > 0, options.WideStarts,
            k => Enumerable.Range(0, options.WideStarts).Select(s => starts[k].Wide(s, options)));
        return found;
    }

    public void Dispose() => compiled.Dispose();

    private bool GoesElsewhere(Candidate candidate, Verdict verdict) =>
        verdict.Regime != Regime.Undecided && !(target.IsKindOf(verdict) && Candidate.EndsAt(space.Balance, verdict, candidate.State));

    private Refutation RefutationOf(Regime regime, string survivors, double[] start) => new(
        survivors.Length > 0 ? $"{regime.Name()}:{survivors}"
            : (regime == Regime.Equilibrium && space.Balance.IsSpecies.Contains(true) ? Regime.Extinction : regime).Name(),
        [.. space.Balance.Model.States.Zip(start)]);
}
