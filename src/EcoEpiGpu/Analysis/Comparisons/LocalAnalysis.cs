using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Storage.Maps;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>
/// The local analysis of a whole grid. Each cell tries a few starts of its own, and every root that is found is then tried in the
/// cells around it, so a region's roots spread from wherever one was met. The tiles are fixed, so threads change nothing.
/// </summary>
internal sealed class LocalAnalysis
{
    /// <summary>The cells in a tile.</summary>
    public const int TileSize = 4096;

    /// <summary>A grid shares about this many starts among its cells, but gives each at least the least.</summary>
    private const int StartsInAll = 1 << 17;
    private const int LeastStarts = 4;

    /// <summary>A point of a sample has no neighbours to learn from, so it gets at least this many.</summary>
    private const int LeastSampleStarts = 64;

    /// <summary>For each face of each set of switches. A rest that they miss is still known if a start reaches it.</summary>
    private const int SlidingStarts = 16;

    private readonly Model model;
    private readonly StateSpace space;
    private readonly Balance balance;
    private readonly Target target;
    private readonly RootSearch? search;
    private readonly SlidingSearch[] switches;
    private readonly Theorem[] theorems;
    private readonly int[] core;
    private readonly int starts;
    private readonly long[] strides;

    /// <summary>Of a model, with the space of its <see cref="AnalysedModel"/>.</summary>
    public LocalAnalysis(ComparedModel compared, StateSpace space, Target target)
    {
        (core, this.space, balance, model, this.target) =
            (compared.Model.Structure.Core, space, space.Balance, space.Balance.Model, target);
        (search, switches) = (target.Face is { } face ? new RootSearch(balance, face) : null, SlidingSearch.All(balance));
        bool isSample = model.Grid.Design is not null;
        starts = (int)Math.Clamp(
            StartsInAll / model.Grid.Cells, isSample ? LeastSampleStarts : LeastStarts, EquilibriumSearch.ThoroughStarts);
        strides = isSample ? [] : [.. model.Axes.Select((_, k) => model.Grid.Stride(k))];
        (Regions, theorems) = (new(compared.Name, new CellStability[model.Grid.Cells]), Theorem.Of(model));
        Array.ForEach(theorems, theorem => Regions.Theorems[theorem.Name] = new bool?[model.Grid.Cells]);
    }

    /// <summary>As far as local stability.</summary>
    public RegionMap Regions { get; }

    /// <summary>
    /// Fills in a run of cells from their rows in the map, and gives those that may be globally stable. Runs that do not overlap may be
    /// done at once.
    /// </summary>
    public List<Candidate> Tile(MapRow[][] cells, CancellationToken cancellation)
    {
        double[][] points = [.. cells.Select(rows => model.Grid.PointOf(rows[0].Cell))];
        Verdict[][] verdicts = [.. cells.Select(rows => Array.ConvertAll(rows, row => OfCore(row.Verdict)))];
        var roots = search is null
            ? [.. cells.Select(_ => new List<Root>())]
            : Roots(search, cells[0][0].Cell, verdicts, points, cancellation);
        List<Candidate> candidates = [];
        foreach (var (c, point) in points.Index())
        {
            long cell = cells[c][0].Cell;
            var found = SlidingSearch.Joined(
                balance,
                from root in roots[c]
                let one = new Linearisation(balance, target.Face!, root.State, point).Equilibrium()
                where one is not null && space.Contains(root.State, [])
                select one with { IsIsolated = root.IsIsolated },
                switches.SelectMany(set => set.At(point, SlidingStarts, cell, cancellation)));
            var own = Array.FindAll(found, one => one.Face.Survivors == target.Survivors);
            var candidate = Candidate.Among(balance, target, cell, point, found, verdicts[c]);
            var region = candidate is { IsStable: true } ? StabilityRegion.LocallyStable
                : own.Length > 0 || candidate is not null ? StabilityRegion.Feasible
                : StabilityRegion.Infeasible;
            Regions.Cells[cell] = new(region, (byte)Math.Clamp(own.Length, candidate is null ? 0 : 1, byte.MaxValue), false);
            foreach (var theorem in theorems)
                Regions.Theorems[theorem.Name][cell] = theorem.Holds(point, own, verdicts[c][0].R0);
            if (candidate is not null)
                candidates.Add(candidate);
        }
        return candidates;
    }

    // Without the counters.
    private Verdict OfCore(Verdict verdict) =>
        verdict.Mean.Count > core.Length ? verdict with { Mean = Array.ConvertAll(core, i => verdict.Mean[i]) } : verdict;

    private List<Root>[] Roots(RootSearch on, long first, Verdict[][] cells, double[][] points, CancellationToken cancellation)
    {
        var roots = new List<Root>[cells.Length];
        var spreading = new Queue<(int Cell, Root Root)>();
        foreach (var (c, verdicts) in cells.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            roots[c] = [];
            // The mean over a cycle is near the equilibrium inside it, so any attractor with the right species is a good start.
            foreach (var verdict in verdicts.Where(verdict => verdict.Survivors == target.Survivors && verdict.Mean.Count > 0))
                on.TryFrom([.. verdict.Mean], points[c], roots[c]);
            on.Scatter(points[c], (first + c) * starts, starts, roots[c]);
            roots[c].ForEach(root => spreading.Enqueue((c, root)));
        }
        while (spreading.TryDequeue(out var from))
        {
            foreach (long stride in strides)
            {
                foreach (long next in (ReadOnlySpan<long>)[from.Cell - stride, from.Cell + stride])
                {
                    if (next >= 0 && next < roots.Length && roots[next].Count < byte.MaxValue
                        && on.TryFrom(from.Root.State, points[next], roots[next]))
                        spreading.Enqueue(((int)next, roots[next][^1]));
                }
            }
        }
        return roots;
    }
}
