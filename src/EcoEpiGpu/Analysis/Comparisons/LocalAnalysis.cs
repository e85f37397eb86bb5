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

    /// <summary>With more species, the faces are too many to look for rivals on in every stable cell.</summary>
    private const int MostSpeciesForRivals = 6;
    private const int RivalStarts = 4;

    private readonly Model model;
    private readonly Balance balance;
    private readonly RootSearch? inside;
    private readonly EquilibriumSearch? equilibriumSearch;
    private readonly int[] core;
    private readonly int starts;
    private readonly long[] strides;

    public LocalAnalysis(Model model)
    {
        core = model.Structure.Core;
        balance = new Balance(model);
        this.model = model = balance.Model;
        inside = Face.Of(balance, _ => true) is { } face ? new RootSearch(balance, face) : null;
        equilibriumSearch = model.Species.Count <= MostSpeciesForRivals ? new EquilibriumSearch(balance) : null;
        bool isSample = model.Grid.Design is not null;
        starts = (int)Math.Clamp(
            StartsInAll / model.Grid.Cells, isSample ? LeastSampleStarts : LeastStarts, EquilibriumSearch.ThoroughStarts);
        strides = isSample ? [] : [.. model.Axes.Select((_, k) => model.Grid.Stride(k))];
        Cells = new CellStability[model.Grid.Cells];
        Theorems = Theorem.Of(model);
    }

    public CellStability[] Cells { get; }

    public Theorem[] Theorems { get; }

    /// <summary>Fills in a run of cells from their rows in the map. Runs that do not overlap may be done at once.</summary>
    public void Tile(MapRow[][] cells, CancellationToken cancellation)
    {
        double[][] points = [.. cells.Select(rows => model.Grid.PointOf(rows[0].Cell))];
        var roots = inside is null ? [.. cells.Select(_ => new List<Root>())] : Roots(inside, cells, points, cancellation);
        foreach (var (c, rows) in cells.Index())
        {
            long cell = rows[0].Cell;
            Equilibrium[] found = roots[c].Count == 0 ? [] :
                [.. roots[c].Select(root =>
                    new Linearisation(balance, inside!.Face, root.State, points[c]).Spectra() with { IsIsolated = root.IsIsolated })];
            var cellRegion = RegionOf(found, rows);
            bool rival = cellRegion == StabilityRegion.GloballyStable
                && (found.Count(IsStable) > 1 || HasStableBoundary(points[c], cell, cancellation));
            Cells[cell] = new CellStability(cellRegion, (byte)Math.Min(found.Length, byte.MaxValue), rival);
            foreach (var theorem in Theorems)
                theorem.Try(cell, points[c], found, rows[0].Verdict.R0);
        }
    }

    private static bool IsStable(Equilibrium equilibrium) => equilibrium.Stability == Stability.Stable;

    private static bool IsCoexistence(Verdict verdict) => verdict is { Regime: Regime.Equilibrium, Extinct: "" };

    private static StabilityRegion RegionOf(Equilibrium[] found, MapRow[] rows)
    {
        if (!found.Any(IsStable))
            return found.Length == 0 ? StabilityRegion.Infeasible : StabilityRegion.Feasible;
        var decided = Array.FindAll(rows, row => row.Verdict.Regime != Regime.Undecided);
        return decided.Length > 1 || !decided.All(row => IsCoexistence(row.Verdict)) ? StabilityRegion.LocallyStable
            : decided.Length < rows.Length ? StabilityRegion.Undecided
            : StabilityRegion.GloballyStable;
    }

    private bool HasStableBoundary(double[] point, long cell, CancellationToken cancellation) =>
        equilibriumSearch is not null
        && equilibriumSearch.At(point, RivalStarts, cell, cancellation).Any(other => other.Face.Absent.Length > 0 && IsStable(other));

    private List<Root>[] Roots(RootSearch search, MapRow[][] cells, double[][] points, CancellationToken cancellation)
    {
        var roots = new List<Root>[cells.Length];
        var spreading = new Queue<(int Cell, Root Root)>();
        foreach (var (c, rows) in cells.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            roots[c] = [];
            // The mean over a cycle is near the equilibrium inside it, so any attractor with every species is a good start.
            foreach (var row in rows.Where(row => row.Verdict is { Extinct: "", Mean.Count: > 0 }))
                search.TryFrom(Array.ConvertAll(core, i => row.Verdict.Mean[i]), points[c], roots[c]);
            search.Scatter(points[c], rows[0].Cell * starts, starts, roots[c]);
            roots[c].ForEach(root => spreading.Enqueue((c, root)));
        }
        while (spreading.TryDequeue(out var from))
        {
            foreach (long stride in strides)
            {
                foreach (long next in (ReadOnlySpan<long>)[from.Cell - stride, from.Cell + stride])
                {
                    if (next >= 0 && next < roots.Length && roots[next].Count < byte.MaxValue
                        && search.TryFrom(from.Root.State, points[next], roots[next]))
                        spreading.Enqueue(((int)next, roots[next][^1]));
                }
            }
        }
        return roots;
    }
}
