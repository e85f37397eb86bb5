using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Pseudo-arclength continuation: a step along the tangent, then Newton's method back to the curve at right angles.</summary>
internal sealed class Continuation<T>(Curve<T> curve, CancellationToken cancellation)
    where T : class
{
    private const double FirstStep = 0.01;

    /// <summary>A step changes no state by much more than a tenth, except in a tail where the axes hardly move.</summary>
    private const double LongestStep = 0.1;
    private const double LongestTailStep = 0.5;
    private const double Tail = 1e-3;

    /// <summary>In radians. A sharper turn may be a jump to another curve.</summary>
    private const double SharpestTurn = 0.2;

    /// <summary>A turn that stays sharp at the shortest step is a corner, as min and max make. More than this many are noise.</summary>
    private const int MostCorners = 8;

    /// <summary>The whole curve through a node, in order. A closed curve ends with the node that it starts with.</summary>
    public List<Node<T>> Through(Node<T> seed)
    {
        var forward = Walk(seed);
        return forward.Count > 1 && ReferenceEquals(forward[^1], seed)
            ? forward
            : [.. Walk(seed.Reversed).Skip(1).Reverse().Select(node => node.Reversed), .. forward];
    }

    /// <summary>Whether a point of this curve's equations lies on a piece that has been followed.</summary>
    public bool Covers(List<Node<T>> piece, Vector at) => piece.Zip(piece.Skip(1)).Any(step => Passes(step.First, step.Second, at));

    /// <summary>Each place in a step where a property changes, as the two nodes that closely enclose it.</summary>
    public IEnumerable<(Node<T> Before, Node<T> After)> Changes<TKey>(Node<T> from, Node<T> to, Func<T, TKey> property) =>
        Bisect(from, to, node => property(node.Value));

    /// <summary>Each place on a piece where a function passes through zero. A change of sign at a pole or a jump is none.</summary>
    /// <param name="piece">Nodes in order along the curve.</param>
    /// <param name="test">The function.</param>
    /// <param name="noise">The size below which its sign means nothing.</param>
    public IEnumerable<Bracket<T>> Zeros(List<Node<T>> piece, Func<Node<T>, double> test, Func<Node<T>, double>? noise = null)
    {
        // One node may fall on a zero. More in a row, and the function has no sign there.
        var signed = piece.Select((node, k) => (Node: node, Index: k, Value: test(node)))
            .Where(at => Math.Abs(at.Value) > (noise?.Invoke(at.Node) ?? 0)).ToList();
        return signed.Zip(signed.Skip(1))
            .Where(step => step.Second.Index - step.First.Index <= 2 && step.First.Value > 0 != step.Second.Value > 0)
            .SelectMany(step => Bisect(step.First.Node, step.Second.Node, node => test(node) > 0)
                .Select(change => new Bracket<T>(step.First.Node, step.Second.Node, change.Before, change.After)))
            .Where(bracket => bracket.Vanishes(test));
    }

    /// <inheritdoc cref="Curve{T}.Advance"/>
    public double Advance(Node<T> node) => curve.Advance(node);

    private static Vector Chord(Node<T> from, Node<T> to) => (to.At - from.At).Normalize(2);

    private IEnumerable<(Node<T> Before, Node<T> After)> Bisect<TKey>(Node<T> from, Node<T> to, Func<Node<T>, TKey> property)
    {
        if (EqualityComparer<TKey>.Default.Equals(property(from), property(to)))
            return [];
        return from.DistanceTo(to) > curve.Pace.Tolerance / 10 && curve.Correct((from.At + to.At) / 2, Chord(from, to)) is { } middle
            && Math.Max(middle.DistanceTo(from), middle.DistanceTo(to)) < 0.9 * from.DistanceTo(to)
            ? Bisect(from, middle, property).Concat(Bisect(middle, to, property))
            : [(from, to)];
    }

    private IEnumerable<(AxisRange Axis, int At)> Axes(Node<T> node) =>
        curve.Axes.Select((axis, k) => (axis, node.At.Count - curve.Axes.Length + k));

    private List<Node<T>> Walk(Node<T> seed)
    {
        List<Node<T>> nodes = [seed];
        int corners = 0;
        for (double length = FirstStep; nodes.Count < curve.Pace.MostNodes;)
        {
            cancellation.ThrowIfCancellationRequested();
            var node = nodes[^1];
            var (room, edge, end) = RoomAhead(node);
            length = Math.Min(Math.Min(length, room), Longest(node));
            if (room <= 0)
                break;
            var guess = node.At + (length * node.Tangent);
            if (length == room)
                guess[edge] = end;
            var next = curve.Correct(
                guess, length == room ? Math.Sign(node.Tangent[edge]) * Curve<T>.Along(edge, guess.Count) : node.Tangent);
            if (next is not null && !curve.Contains(next.At))
                next = null;

            if (next is null || next.Tangent * node.Tangent < Math.Cos(SharpestTurn) || (next.At - guess).L2Norm() > SharpestTurn * length)
            {
                if ((length /= 2) > curve.Pace.ShortestStep)
                    continue;
                next ??= RoundCorner(node);
                if (next is null || ++corners > MostCorners)
                    break;
            }
            bool closes = nodes.Count > 2 && next.Tangent * seed.Tangent > 0 && Passes(node, next, seed.At);
            nodes.Add(closes ? seed : next);
            if (closes || curve.Ends(node, next) || (Advance(node) < curve.Pace.Stall && Advance(next) <= Advance(node)))
                break;
            length = Math.Max(1.6 * length, 2 * curve.Pace.ShortestStep);
        }
        return nodes;
    }

    // Beyond a corner of more than a right angle the curve misses the plane ahead, but some coordinate still carries on.
    private Node<T>? RoundCorner(Node<T> node)
    {
        double hop = 10 * curve.Pace.ShortestStep;
        return Enumerable.Range(0, node.At.Count).Where(i => node.Tangent[i] != 0)
            .Select(i => curve.Correct(node.At + (hop * node.Tangent), Math.Sign(node.Tangent[i]) * Curve<T>.Along(i, node.At.Count)))
            .FirstOrDefault(next => next is not null && next.DistanceTo(node) < 100 * hop && !curve.IsAtEdge(next.At)
                && Math.Abs(next.Tangent * node.Tangent) < Math.Cos(SharpestTurn));
    }

    private double Longest(Node<T> node) => Axes(node)
        .Select(free => (free.Axis.To - free.Axis.From) / curve.Pace.StepsAcross
            / Math.Abs(free.Axis.SlopeAt(node.At[free.At]) * node.Tangent[free.At]))
        .Append(Advance(node) < Tail ? LongestTailStep : LongestStep)
        .Append(curve.LongestStep(node))
        .Min();

    // How far the tangent runs before it leaves the box, in which coordinate, and at what value.
    private (double Room, int Edge, double End) RoomAhead(Node<T> node) => Axes(node).Select(free =>
    {
        double speed = node.Tangent[free.At], end = speed > 0 ? free.Axis.High : free.Axis.Low;
        return (Room: speed == 0 ? double.PositiveInfinity : (end - node.At[free.At]) / speed, free.At, end);
    }).MinBy(ahead => ahead.Room);

    private bool Passes(Node<T> from, Node<T> to, Vector at)
    {
        double squared = 0, along = 0, apart = 0;
        for (int i = 0; i < at.Count; i++)
        {
            double side = to.At[i] - from.At[i], offset = at[i] - from.At[i];
            (squared, along, apart) = (squared + (side * side), along + (side * offset), apart + (offset * offset));
        }
        double share = along / squared;
        if (share is not (> -0.05 and < 1.05) || apart - (share * along) > SharpestTurn * SharpestTurn * squared)
            return false;
        return curve.Correct(from.At + (share * (to.At - from.At)), Chord(from, to)) is { } near
            && (near.At - at).AbsoluteMaximum() < 1000 * curve.Pace.Tolerance;
    }
}
