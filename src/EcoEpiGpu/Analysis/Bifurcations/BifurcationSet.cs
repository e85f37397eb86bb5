using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The Hopf, fold and transcritical curves in the plane of a model's two axes.</summary>
/// <param name="Model">With two axes.</param>
/// <param name="Curves">The points of each curve, in order along it.</param>
/// <param name="Warnings">What could not be followed.</param>
internal sealed record BifurcationSet(Model Model, IReadOnlyList<Bifurcation[]> Curves, IReadOnlyList<string> Warnings)
{
    /// <summary>Curves are entered from the bifurcations on this many lines each way. A loop between two lines is missed.</summary>
    private const int Lines = 9;

    public static BifurcationSet Of(Model model, int threads, CancellationToken cancellation)
    {
        AxisRange[] axes = [new(model, 0), new(model, 1)];
        var equilibriumSearch = new EquilibriumSearch(new Balance(model));
        var normalForm = new HopfNormalForm(equilibriumSearch.Balance);
        (AxisRange Along, double Across)[] lines =
            [.. axes.SelectMany(axis => axes[1 - axis.Index].Samples(Lines).Select(value => (axis, value)))];
        var crossings = new EquilibriumBranches[lines.Length];
        Parallel.For(0, lines.Length, new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation }, k =>
            crossings[k] = new EquilibriumBranches(equilibriumSearch, normalForm, lines[k].Along, [lines[k].Across, lines[k].Across],
                cancellation));

        List<(Bifurcation First, List<Node<Equilibrium>> Nodes, Bifurcation[] Points)> curves = [];
        SortedSet<string> warnings = new(StringComparer.Ordinal);
        bool IsInside((AxisRange Along, double Across) line) =>
            axes[1 - line.Along.Index] is var across && line.Across > across.From && line.Across < across.To;
        foreach (var (line, crossing) in lines.Zip(crossings).OrderBy(pair => !IsInside(pair.First)))
        {
            // A model is often degenerate on an edge of the box, as with a rate of 0, and nothing is lost by that.
            Action<string> warn = IsInside(line) ? message => warnings.Add(message) : _ => { };
            crossing.Continua.Select(Diagram.NotIsolated).ToList().ForEach(warn);
            foreach (var point in crossing.Points)
            {
                var curve = new BifurcationCurve(equilibriumSearch.Balance, normalForm, point, axes);
                var continuation = new Continuation<Equilibrium>(curve, cancellation);
                var at = curve.CoordinatesOf(point.State, point.Point);
                bool IsKnown(Node<Equilibrium> node) =>
                    curves.Any(known => AreAlike(known.First, point) && continuation.Covers(known.Nodes, node.At));
                if (!CanFollow(point)
                    || curve.Correct(at, BifurcationCurve.Along(at.Count - 1 - line.Along.Index, at.Count)) is not { } seed)
                    warn($"a {point.Type} curve of {point.Face.Label} could not be followed, and is left out.");
                else if (!IsKnown(seed) && continuation.Through(seed) is { Count: > 1 } nodes
                    && !IsKnown(nodes.MaxBy(continuation.Advance)!))
                    curves.Add((point, nodes, [.. nodes.Select(node => curve.At(node.Value))]));
            }
        }
        return new BifurcationSet(
            model, [.. curves.Select(curve => curve.Points).OrderBy(points => !points.Any(point => point.InvolvesStable))], [.. warnings]);
    }

    private static bool AreAlike(Bifurcation a, Bifurcation b) =>
        a.Type == b.Type && a.Face.Survivors == b.Face.Survivors && a.Invaders.SequenceEqual(b.Invaders);

    private static bool CanFollow(Bifurcation point) => point.Type != BifurcationTypes.BorderCollision;
}
