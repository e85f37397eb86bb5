using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Reproduction;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Adds R0 to a batch of verdicts. The same kernels find what each start reaches without the disease. At an equilibrium a little linear
/// algebra follows, and on a cycle or under forcing some turns on the processor's vectors.
/// </summary>
internal sealed class ReproductionSolver
{
    /// <summary>A cycle and a season have a common period if so many turns of the cycle come to whole seasons, within this share.</summary>
    private const int MostTurns = 64;
    private const double Whole = 1e-9;

    private readonly ModelVariants variants;
    private readonly ModelStructure structure;
    private readonly Infection infection;
    private readonly Func<ModelDynamics, IFlow> flowOf;
    private readonly NextGeneration nextGeneration;
    private readonly Dictionary<ModelVariants, Inoculum> inocula = [];
    private readonly CellSolver? solver;
    private readonly Ensemble free;
    private readonly bool[] isStill;
    private readonly double[] state;
    private ReproductionNumber[] found = [];

    public ReproductionSolver(ModelVariants variants, WorkerBackends? backends, Func<ModelDynamics, IFlow> flowOf)
    {
        (this.variants, this.flowOf, structure) = (variants, flowOf, variants.Model.Structure);
        (infection, nextGeneration) = (structure.Infection!, new NextGeneration(structure));
        solver = variants.DiseaseFree is { } diseaseFree ? new CellSolver(diseaseFree, backends, null) { KeepsCyclePoints = true } : null;
        free = new Ensemble(infection.Others.Length, hasRanges: true);
        isStill = [.. infection.Others.Select(infection.IsStill)];
        state = new double[variants.Model.States.Count + structure.Phased.Length];
    }

    public void Solve(Ensemble ensemble, CancellationToken cancellation)
    {
        free.Reset(ensemble.Count, ensemble.Axes);
        for (int k = 0; k < ensemble.Count; k++)
        {
            ensemble.Point(k).CopyTo(free.Point(k));

            // With births at exactly 0, a total is conserved that is not elsewhere.
            var variant = variants.AtEdge(ensemble.Point(k)) ?? variants;
            if (!inocula.TryGetValue(variant, out var inoculum))
                inoculum = inocula[variant] = new Inoculum(variant.Model.Structure, variants.Model);
            inoculum.Remove(ensemble.Point(k), ensemble.Start(k), free.Start(k));
        }
        solver?.Solve(free, cancellation);

        found = found.Length < ensemble.Count ? new ReproductionNumber[Capacity.For(ensemble.Count)] : found;
        var moving = new List<int>();
        var (notSeasonal, hasDelayedLoss) = (variants.Model.Kind.WhyNot(Ability.SeasonalR0), !infection.HasOnlyDelayedGains);
        for (int k = 0; k < ensemble.Count; k++)
        {
            var regime = RegimeOf(k);
            if (regime is not (Regime.Extinction or Regime.Equilibrium or Regime.LimitCycle))
                found[k] = ReproductionNumber.None(R0Reasons.Of(free.Verdicts[k].Label));
            else if (hasDelayedLoss)
                found[k] = ReproductionNumber.None(R0Reasons.DelayedLoss);
            else if (notSeasonal is not null && (regime == Regime.LimitCycle || nextGeneration.IsSeasonal))
                found[k] = ReproductionNumber.None(notSeasonal);
            else if (regime == Regime.LimitCycle || nextGeneration.IsSeasonal)
                moving.Add(k);
            else
                found[k] = nextGeneration.At(free.Point(k), MeanState(ensemble, k), 0);
        }
        foreach (var alike in moving.GroupBy(k => structure.AssumptionsAt(ensemble.OriginOf(k)).ForTrial()))
        {
            var (dynamics, which) = (variants.Invasion[alike.Key], alike.ToArray());
            var numbers = flowOf(dynamics).RunAll(which.Length, j => Periodic(dynamics, ensemble, which[j]), cancellation);
            foreach (var (k, number) in which.Zip(numbers))
                found[k] = number;
        }
        Write(ensemble.Verdicts);
    }

    private static double? CommonPeriod(double cycle, Season season) => !season.IsPeriodic ? cycle
        : Enumerable.Range(1, MostTurns).Select(turns => (double?)(turns * cycle))
            .FirstOrDefault(time => Math.Abs(Math.IEEERemainder(time!.Value, season.Period)) < Whole * time);

    private Regime RegimeOf(int k) => solver is null ? Regime.Equilibrium : free.Verdicts[k].Regime;

    // A state that only the disease would change keeps its start, whatever the verdict makes of it.
    private double[] MeanState(Ensemble ensemble, int k)
    {
        for (int j = 0; j < isStill.Length; j++)
            state[infection.Others[j]] = isStill[j] ? free.Start(k)[j] : free.Verdicts[k].Mean[j];
        for (int c = 0; c < structure.Phased.Length; c++)
            state[variants.Model.States.Count + c] = ensemble.Start(k)[structure.Phased[c]];
        return state;
    }

    private async Task<ReproductionNumber> Periodic(ModelDynamics dynamics, Ensemble ensemble, int k)
    {
        double[] point = free.Point(k).ToArray(), at = [.. MeanState(ensemble, k)];
        double[] parameters = [.. point, .. at[variants.Model.States.Count..], 1];
        var season = dynamics.Forcing.At(parameters);
        if (double.IsNaN(season.Period))
            return ReproductionNumber.None(R0Reasons.NoCommonPeriod);
        var averaged = nextGeneration.At(point, at, [.. season.Phases.Select(phase => (2 * season.Date) + phase)]);
        bool cycles = RegimeOf(k) == Regime.LimitCycle;
        if (averaged.Reason == R0Reasons.NoSlope || !(cycles || season.IsPeriodic))
            return averaged;

        var (period, time, sizes) = ((double?)season.Period, season.Date, at[..]);
        if (cycles)
        {
            var cycle = free.Verdicts[k].ToVerdict();
            if (cycle.Evidence is not { Point.Count: > 0 } evidence)
                return ReproductionNumber.None(R0Reasons.Lost);
            period = CommonPeriod(cycle.Period!.Value, season);
            time = evidence.Date + (Math.Ceiling(Math.Max(0, season.Date - evidence.Date) / cycle.Period.Value) * cycle.Period.Value);
            foreach (var (j, i) in infection.Others.Index().Where(other => !isStill[other.Index]))
                (at[i], sizes[i]) = (evidence.Point[j], Math.Max(-cycle.Min[j], cycle.Max[j]));
        }
        if (period is null)
            return ReproductionNumber.None(R0Reasons.NoCommonPeriod);
        double[] Kept(double[] values) => Array.ConvertAll(dynamics.Ode.Kept, i => values[i]);
        var orbit = dynamics.Resume(parameters, Kept(at)) with { Time = time, Peak = dynamics.Resume(parameters, Kept(sizes)).Peak };
        var invasion = new PeriodicInvasion(flowOf(dynamics), dynamics, season, orbit, period.Value);
        return await invasion.R0(averaged.Value > 0 ? averaged.Value : 1);
    }

    private void Write(VerdictColumns verdicts)
    {
        (VerdictLabel? Plain, VerdictLabel? Explained) latest = default;
        for (int k = 0; k < verdicts.Count; k++)
        {
            var (verdict, (value, reason)) = (verdicts[k], found[k]);
            verdict.Measures.R0 = value;
            if (reason is null)
                continue;
            if (verdict.Label != latest.Plain || reason != latest.Explained!.R0Reason)
                latest = (verdict.Label, verdict.Label with { R0Reason = reason });
            verdict.Label = latest.Explained!;
        }
    }
}
