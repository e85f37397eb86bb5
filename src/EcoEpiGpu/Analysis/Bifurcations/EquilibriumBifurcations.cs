using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The curves on which equilibria bifurcate in the plane of two axes, and the points of codimension two on them.</summary>
internal sealed class EquilibriumBifurcations(EquilibriumSearch search, AxisRange[] axes, ParallelOptions parallel)
{
    /// <summary>Points of one type are one if their coordinates agree to this, as those of mirror images do.</summary>
    private const double SamePoint = 1e-6;

    private readonly HopfNormalForm normalForm = new(search.Balance);
    private readonly List<(List<Node<Equilibrium>> Nodes, Bifurcation[] Points)> curves = [];
    private readonly List<Bifurcation> points = [];

    /// <summary>The points of each curve, in order along it.</summary>
    public IEnumerable<Bifurcation[]> Curves => curves.Select(curve => curve.Points);

    public IReadOnlyList<Bifurcation> Points =>
        [.. points.OrderBy(point => point.Type, StringComparer.Ordinal).ThenBy(point => point.Point[0])];

    public SortedSet<string> Warnings { get; } = new(StringComparer.Ordinal);

    /// <summary>Follows every curve that crosses one of the lines, and returns the bifurcations on each line.</summary>
    public IReadOnlyList<Bifurcation>[] EnterFrom(Transect[] lines)
    {
        var branches = new EquilibriumBranches[lines.Length];
        Parallel.For(0, lines.Length, parallel, k =>
            branches[k] = new EquilibriumBranches(search, normalForm, lines[k], parallel.CancellationToken));
        foreach (var (line, crossed) in lines.Zip(branches))
        {
            List<string> warnings = [.. crossed.Continua.Select(Diagram.NotIsolated)];
            foreach (var point in crossed.Points)
            {
                if (point.Type == BifurcationTypes.BorderCollision || !Enter(point, held: 1 - line.Axis.Index))
                    warnings.Add($"a {point.Type} curve of {point.Face.Label} could not be followed, and is left out.");
            }
            // Nothing is lost where only an edge of the box is degenerate.
            Warnings.UnionWith(line.IsEdge ? [] : warnings);
        }
        return [.. branches.Select(crossed => crossed.Points)];
    }

    private static bool AreAlike(Bifurcation a, Bifurcation b) =>
        a.Type == b.Type && a.Face.Survivors == b.Face.Survivors && a.Invaders.SequenceEqual(b.Invaders);

    // False if no curve passes through the point. The held axis, if any, keeps its value while the point is corrected.
    private bool Enter(Bifurcation point, int? held)
    {
        var curve = new BifurcationCurve(search.Balance, normalForm, point, axes);
        var continuation = new Continuation<Equilibrium>(curve, parallel.CancellationToken);
        var at = curve.CoordinatesOf(point.State, point.Point);
        var normal = held is { } axis ? BifurcationCurve.Along(at.Count - axes.Length + axis, at.Count) : curve.TangentNear(at);
        if (normal is null || curve.Correct(at, normal) is not { } seed || !curve.Contains(seed.At))
            return false;

        bool IsKnown(Node<Equilibrium> node) =>
            curves.Exists(known => AreAlike(known.Points[0], point) && continuation.Covers(known.Nodes, node.At));
        if (IsKnown(seed) || continuation.Through(seed) is not { Count: > 1 } nodes || IsKnown(nodes.MaxBy(continuation.Advance)!))
            return true;
        curves.Add((nodes, [.. nodes.Select(node => curve.At(node.Value))]));

        var locator = new CodimensionTwoPoints(curve, nodes, parallel.CancellationToken);
        foreach (var special in locator.All())
            Add(special);
        foreach (var lead in locator.HopfLeads())
            Enter(lead, held: null);
        return true;
    }

    private void Add(Bifurcation point)
    {
        int known = points.FindIndex(other => other.Type == point.Type && AxisRange.Distance(axes, other.Point, point.Point) < SamePoint);
        if (known < 0)
            points.Add(point);
        else if (point.InvolvesStable && !points[known].InvolvesStable)
            points[known] = point;
    }
}
