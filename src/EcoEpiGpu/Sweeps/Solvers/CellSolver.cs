using System.Runtime.InteropServices;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Reference.Integrators;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Sweeps.Scheduling;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Solves each trajectory under the assumptions that fit its own cell and start, and starts it again under others if it goes against
/// them. Every revision settles one state for good, so this ends.
/// </summary>
/// <param name="variants">Of the model.</param>
/// <param name="backends">Where the kernels run. Null for the reference path.</param>
/// <param name="until">The time to integrate to. Null for verdicts.</param>
internal sealed class CellSolver(ModelVariants variants, WorkerBackends? backends, double? until) : ISolver
{
    private readonly Dictionary<ModelDynamics, IFlow> flows = [];
    private readonly Stack<Ensemble> spares = [];
    private readonly TrajectoryStates trajectories = new();
    private ReproductionSolver? reproduction;

    /// <summary>How many trajectories no kernel has settled. 0 where there are no kernels.</summary>
    public long FinishedOnHost { get; private set; }

    /// <summary>As <see cref="CompiledModel.KeepsEvidence"/>.</summary>
    public bool KeepsEvidence { get; init; }

    /// <summary>Whether a cycle gets a point as its evidence, in place of a rate.</summary>
    public bool KeepsCyclePoints { get; init; }

    private Model Model => variants.Model;

    // Null for a model with none.
    private NoiseSolver? Noise => field ??= !Model.Equations.Noise.IsPresent ? null
        : new(variants, backends, until, new(() => new(variants.Quiet, backends, until) { KeepsEvidence = KeepsEvidence }));

    public Ensemble CreateEnsemble() => new(Model.States.Count, hasRanges: until is null);

    public Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        var ensemble = CreateEnsemble().Reset(origins.Count, Model.Axes.Count);
        foreach (var (k, origin) in origins.Index())
        {
            origin.Point.CopyTo(ensemble.Point(k));
            origin.Start.CopyTo(ensemble.Start(k));
        }
        Solve(ensemble, cancellation);
        return ensemble.Verdicts.ToArray();
    }

    public void Solve(Ensemble ensemble, CancellationToken cancellation)
    {
        // A start given as an expression can go wrong in a corner of the sweep that no check beforehand looked at.
        bool hasNoise = Noise is not null;
        InGroups(
            ensemble,
            k => !Model.CanStartFrom(ensemble.Start(k)) ? null
                : hasNoise && Model.Equations.Noise.VanishesAt(ensemble.Point(k).ToArray()) ? variants.Quiet
                : variants.AtEdge(ensemble.Point(k)) ?? variants,
            (variant, some) =>
            {
                if (variant == variants)
                    SolveAfresh(some, cancellation);
                else if (variant?.Model.File.Wiener.Count < Model.File.Wiener.Count)
                    Noise!.SolveQuiet(some, quiet => SolveAfresh(quiet, cancellation), cancellation);
                else if (variant is not null)
                    SolveAtEdge(variant, some, cancellation);
                else
                    some.SetVerdicts([.. Enumerable.Repeat(Reasons.Undecided(Reasons.BadStart), some.Count)]);
            });
        if (Model.Structure.Infection is not null)
            (reproduction ??= new(variants, backends, FlowOf)).Solve(ensemble, cancellation);
    }

    public void Dispose() => backends?.Dispose();

    private static void AddCost(VerdictRow verdict, VerdictRow other) =>
        (verdict.Time, verdict.Steps) = (verdict.Time + other.Time, verdict.Steps + other.Steps);

    // Nearly always there is one group, which then needs no copy.
    private void InGroups<TKey>(Ensemble ensemble, Func<int, TKey> keyOf, Action<TKey, Ensemble> solve)
        where TKey : class?
    {
        if (ensemble.Count == 0)
            return;
        var (first, alike) = (keyOf(0), 1);
        while (alike < ensemble.Count && Equals(keyOf(alike), first))
            alike++;
        if (alike == ensemble.Count)
        {
            solve(first, ensemble);
            return;
        }
        var groups = new Dictionary<ValueTuple<TKey>, List<int>?> { [new(first)] = [.. Enumerable.Range(0, alike)] };
        for (int k = alike; k < ensemble.Count; k++)
            (CollectionsMarshal.GetValueRefOrAddDefault(groups, new(keyOf(k)), out _) ??= []).Add(k);
        foreach (var (key, which) in groups)
            Apart(ensemble, which!, some => solve(key.Item1, some), (own, found) => own.Set(found));
    }

    // Solves a copy of some trajectories, and gives each one's verdict so far to `merge`, with the copy's.
    private void Apart(Ensemble ensemble, List<int> which, Action<Ensemble> solve, Action<VerdictRow, VerdictRow> merge)
    {
        var some = (spares.TryPop(out var spare) ? spare : CreateEnsemble()).Reset(which.Count, ensemble.Axes);
        for (int k = 0; k < which.Count; k++)
        {
            ensemble.Point(which[k]).CopyTo(some.Point(k));
            ensemble.Start(which[k]).CopyTo(some.Start(k));
        }
        solve(some);
        for (int k = 0; k < which.Count; k++)
            merge(ensemble.Verdicts[which[k]], some.Verdicts[k]);
        spares.Push(some);
    }

    private void SolveAtEdge(ModelVariants edge, Ensemble ensemble, CancellationToken cancellation)
    {
        int[] kept = [.. Enumerable.Range(0, ensemble.Axes).Where(d => edge.Model.File.Sweep.Has(Model.Axes[d].Name))];
        var solver = new CellSolver(edge, backends, until) { KeepsEvidence = KeepsEvidence, KeepsCyclePoints = KeepsCyclePoints };
        var shortened = solver.CreateEnsemble().Reset(ensemble.Count, kept.Length);
        for (int k = 0; k < ensemble.Count; k++)
        {
            for (int d = 0; d < kept.Length; d++)
                shortened.Point(k)[d] = ensemble.Point(k)[kept[d]];
            ensemble.Start(k).CopyTo(shortened.Start(k));
        }
        solver.SolveAfresh(shortened, cancellation);
        var averages = Model.Structure.Averaged.Length > 0 ? Averages.FromEdge(Model.Structure, edge.Model.Structure) : null;
        for (int k = 0; k < ensemble.Count; k++)
        {
            var verdict = ensemble.Verdicts[k];
            verdict.Set(shortened.Verdicts[k]);
            bool hasAverages = (verdict.Averages?.Length ?? 0) == edge.Model.Structure.Averaged.Length;
            verdict.Averages = hasAverages ? averages?.Evaluate([.. verdict.Averages ?? [], .. verdict.Mean, .. ensemble.Point(k)]) : null;
        }
        FinishedOnHost += solver.FinishedOnHost;
    }

    // The kernel for fixed steps to a fixed time watches for nothing, so nothing can be presumed for it.
    private void SolveAfresh(Ensemble ensemble, CancellationToken cancellation)
    {
        var (structure, latest) = (Model.Structure, default(Assumptions));
        InGroups(
            ensemble,
            k => latest = structure.AssumptionsAt(ensemble.Point(k), ensemble.Start(k), latest),
            (assumed, some) =>
                Solve(some, until is not null && FinalState.PlainStep(Model) is not null ? assumed.ForTrial() : assumed, cancellation));
    }

    private void Solve(Ensemble ensemble, Assumptions[] assumed, CancellationToken cancellation) =>
        InGroups(ensemble, k => assumed[k], (alike, some) => Solve(some, alike, cancellation));

    private void Solve(Ensemble ensemble, Assumptions assumed, CancellationToken cancellation)
    {
        var dynamics = variants[assumed];
        Run(dynamics, ensemble, cancellation);
        var plausibility = until is null && Noise is null ? new Plausibility(dynamics) : null;
        string? presumption = PresumptionNote.Of(Model, assumed);
        var interrupted = new List<int>();
        (VerdictLabel? Plain, VerdictLabel? Presumed) latest = default;
        for (int k = 0; k < ensemble.Count; k++)
        {
            var verdict = ensemble.Verdicts[k];
            if (verdict.Evidence?.Interruption is not null)
                interrupted.Add(k);
            else
                plausibility?.Check(verdict, ensemble.Point(k), ensemble.Start(k));
            if (presumption is null)
                continue;
            latest = verdict.Label == latest.Plain ? latest : (verdict.Label, verdict.Label with { Presumption = presumption });
            verdict.Label = latest.Presumed!;
        }
        if (dynamics.Ode.Counters.Length > 0 && Noise is null)
            AddFinalCounts(ensemble, assumed, cancellation);
        if (interrupted.Count > 0)
            StartAgain(ensemble, assumed, interrupted, cancellation);
    }

    private void Run(ModelDynamics dynamics, Ensemble ensemble, CancellationToken cancellation)
    {
        if (Noise is not null)
        {
            Noise.Solve(dynamics, ensemble, cancellation);
        }
        else if (backends is null)
        {
            Origin[] origins = [.. Enumerable.Range(0, ensemble.Count).Select(ensemble.OriginOf)];
            ensemble.SetVerdicts(ReferenceSolver.Solve(dynamics, FlowOf(dynamics), origins, until, cancellation));
        }
        else if (until is { } end)
        {
            new FinalStateSolver(dynamics, backends, FlowOf(dynamics), end).Solve(ensemble, cancellation);
        }
        else
        {
            trajectories.Launch(dynamics, ensemble);
            FinishedOnHost += new VerdictSolver(trajectories, backends, FlowOf(dynamics), KeepsEvidence, KeepsCyclePoints, cancellation)
                .Solve();
        }
    }

    private IFlow FlowOf(ModelDynamics dynamics) => flows.TryGetValue(dynamics, out var flow) ? flow
        : flows[dynamics] = backends is null ? new ScalarFlow(dynamics) : KernelFlow.For(dynamics, backends.Host);

    private void StartAgain(Ensemble ensemble, Assumptions assumed, List<int> which, CancellationToken cancellation)
    {
        Task<Assumptions> Revise(int k) => ZeroCrossing.Revise(
            variants, assumed, ensemble.Verdicts[which[k]].Evidence!.Interruption!, ensemble.Start(which[k]).ToArray(), FlowOf,
            until is not null);
        var revised = FlowOf(variants[assumed.ForTrial()]).RunAll(which.Count, Revise, cancellation);
        Apart(ensemble, which, some => Solve(some, revised, cancellation), (earlier, verdict) =>
        {
            AddCost(verdict, earlier);
            earlier.Set(verdict);
        });
    }

    // A counter that gains nothing has come to a final count, such as the size of an epidemic. That takes a run with it as a state.
    private void AddFinalCounts(Ensemble ensemble, Assumptions assumed, CancellationToken cancellation)
    {
        int[] counters = variants[assumed].Ode.Counters;
        List<int> which = [.. Enumerable.Range(0, ensemble.Count).Where(k => ensemble.Verdicts[k].Gain.Contains(0))];
        Assumptions[] asStates = [.. which.Select(k => counters.Where(i => ensemble.Verdicts[k].Gain[i] == 0)
            .Aggregate(assumed, (revised, i) => revised.With(i, Premise.Signed)))];
        Apart(ensemble, which, some => Solve(some, asStates, cancellation), (verdict, counted) =>
        {
            AddCost(verdict, counted);
            foreach (int i in counters)
            {
                if (verdict.Gain[i] == 0 && (counted.Regime, counted.Label.Survivors) == (verdict.Regime, verdict.Label.Survivors))
                    verdict.Mean[i] = verdict.Min[i] = verdict.Max[i] = counted.Mean[i];
            }
        });
    }
}
