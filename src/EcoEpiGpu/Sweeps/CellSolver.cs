using EcoEpiGpu.Dynamics;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Trajectories;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps;

/// <summary>
/// Solves each trajectory under the assumptions that fit its own cell and start, and starts it again under others if it goes against
/// them. Every revision settles one state for good, so this ends.
/// </summary>
/// <param name="variants">Of the model.</param>
/// <param name="workplace">Where the kernels run. Null for the reference path.</param>
/// <param name="until">The time to integrate to. Null for verdicts.</param>
internal sealed class CellSolver(ModelVariants variants, Workplace? workplace, double? until) : ISolver
{
    private readonly Dictionary<ModelDynamics, IFlow> flows = [];

    public long Inquiries { get; private set; }

    /// <summary>As <see cref="Engine.KeepsEvidence"/>.</summary>
    public bool KeepsEvidence { get; init; }

    private Model Model => variants.Model;

    public Verdict[] Solve(IReadOnlyList<Origin> origins, CancellationToken cancellation) => InGroups(
        origins,
        k => variants.AtEdge(origins[k].Point),
        (edge, some) => edge is null ? SolveAfresh(some, cancellation) : SolveAtEdge(edge, some, cancellation));

    public void Dispose() => workplace?.Dispose();

    private static Verdict Also(Verdict verdict, Verdict earlier) =>
        verdict with { Time = verdict.Time + earlier.Time, Steps = verdict.Steps + earlier.Steps };

    private static T[] Pick<T>(IReadOnlyList<T> all, int[] some) => Array.ConvertAll(some, k => all[k]);

    // Nearly always there is one group, which then costs nothing.
    private static Verdict[] InGroups<TKey>(
        IReadOnlyList<Origin> origins, Func<int, TKey> keyOf, Func<TKey, IReadOnlyList<Origin>, Verdict[]> solve)
        where TKey : class?
    {
        var keys = new TKey[origins.Count];
        for (int k = 0; k < keys.Length; k++)
            keys[k] = keyOf(k);
        if (Array.TrueForAll(keys, key => Equals(key, keys[0])))
            return keys.Length == 0 ? [] : solve(keys[0], origins);
        var verdicts = new Verdict[keys.Length];
        foreach (var alike in Enumerable.Range(0, keys.Length).GroupBy(k => keys[k]))
        {
            foreach (var (k, verdict) in alike.Zip(solve(alike.Key, Pick(origins, [.. alike]))))
                verdicts[k] = verdict;
        }
        return verdicts;
    }

    private Verdict[] SolveAtEdge(ModelVariants edge, IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        Origin Shortened(Origin origin) =>
            origin with { Point = [.. origin.Point.Where((_, d) => edge.Model.File.Sweep.Has(Model.Axes[d].Name))] };
        var solver = new CellSolver(edge, workplace, until);
        var verdicts = solver.SolveAfresh([.. origins.Select(Shortened)], cancellation);
        Inquiries += solver.Inquiries;
        return verdicts;
    }

    // The kernel for fixed steps to a fixed time watches for nothing, so nothing can be presumed for it.
    private Verdict[] SolveAfresh(IReadOnlyList<Origin> origins, CancellationToken cancellation) => InGroups(
        origins,
        k => Model.Structure.AssumptionsAt(origins[k]),
        (assumed, some) =>
            Solve(some, until is not null && Model.Solver.FixedStep is not null ? assumed.ForTrial() : assumed, cancellation));

    private Verdict[] Solve(IReadOnlyList<Origin> origins, Assumptions[] assumed, CancellationToken cancellation) =>
        InGroups(origins, k => assumed[k], (alike, some) => Solve(some, alike, cancellation));

    private Verdict[] Solve(IReadOnlyList<Origin> origins, Assumptions assumed, CancellationToken cancellation)
    {
        var dynamics = variants[assumed];
        var verdicts = Run(dynamics, origins, cancellation);
        string? presumption = Findings.Presumed(Model, assumed);
        var interrupted = new List<int>();
        for (int k = 0; k < verdicts.Length; k++)
        {
            if (verdicts[k].Evidence?.Interruption is not null)
                interrupted.Add(k);
            else if (until is null)
                verdicts[k] = Plausibility.Checked(verdicts[k], dynamics, origins[k]);
            verdicts[k] = presumption is null ? verdicts[k] : verdicts[k] with { Presumption = presumption };
        }
        if (dynamics.Ode.Counters.Length > 0)
            AddFinalCounts(origins, assumed, verdicts, cancellation);
        if (interrupted.Count > 0)
            StartAgain(origins, assumed, verdicts, [.. interrupted], cancellation);
        return verdicts;
    }

    private Verdict[] Run(ModelDynamics dynamics, IReadOnlyList<Origin> origins, CancellationToken cancellation)
    {
        if (workplace is null)
            return ReferenceSolver.Solve(dynamics, FlowOf(dynamics), origins, until, cancellation);
        if (until is { } end)
            return new FinalStateSolver(dynamics, workplace, FlowOf(dynamics), end).Solve(origins, cancellation);
        var solver = new VerdictSolver(dynamics, workplace, FlowOf(dynamics), KeepsEvidence, cancellation);
        var verdicts = solver.Solve(origins);
        Inquiries += solver.Inquiries;
        return verdicts;
    }

    private IFlow FlowOf(ModelDynamics dynamics) => flows.TryGetValue(dynamics, out var flow) ? flow
        : flows[dynamics] = workplace is null ? new ScalarFlow(dynamics) : new KernelFlow(dynamics.Programs.For, workplace.Host);

    private void StartAgain(
        IReadOnlyList<Origin> origins, Assumptions assumed, Verdict[] verdicts, int[] which, CancellationToken cancellation)
    {
        Task<Assumptions> Revise(int k) =>
            ZeroCrossing.Revise(variants, assumed, verdicts[which[k]].Evidence!.Interruption!, FlowOf, until is not null);
        var revised = FlowOf(variants[assumed.ForTrial()]).RunAll(which.Length, Revise, cancellation);
        foreach (var (k, verdict) in which.Zip(Solve(Pick(origins, which), revised, cancellation)))
            verdicts[k] = Also(verdict, verdicts[k]);
    }

    // A counter that gains nothing has come to a final count, such as the size of an epidemic. That takes a run with it as a state.
    private void AddFinalCounts(IReadOnlyList<Origin> origins, Assumptions assumed, Verdict[] verdicts, CancellationToken cancellation)
    {
        IEnumerable<int> Stopped(int k) => Enumerable.Range(0, verdicts[k].Gain.Count).Where(i => verdicts[k].Gain[i] == 0);
        int[] which = [.. Enumerable.Range(0, verdicts.Length).Where(k => Stopped(k).Any())];
        var asStates = Array.ConvertAll(which, k => Stopped(k).Aggregate(assumed, (revised, i) => revised.With(i, Premise.Signed)));
        foreach (var (k, counted) in which.Zip(Solve(Pick(origins, which), asStates, cancellation)))
        {
            var verdict = verdicts[k];
            double[] Filled(IReadOnlyList<double> own) => [.. own.Select((value, i) => verdict.Gain[i] == 0 ? counted.Mean[i] : value)];
            verdicts[k] = (counted.Regime, counted.Survivors) != (verdict.Regime, verdict.Survivors) ? Also(verdict, counted)
                : Also(verdict, counted) with { Mean = Filled(verdict.Mean), Min = Filled(verdict.Min), Max = Filled(verdict.Max) };
        }
    }
}
