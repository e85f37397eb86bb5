using EcoEpiGpu.Analysis.Equilibria;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// Every branch of equilibria along one axis, with its bifurcations. Branches are entered from a search at values all along the
/// axis, and from each transcritical point, which finds those too short to hold one of the values.
/// </summary>
internal sealed class EquilibriumBranches
{
    private const int Samples = 33;
    private const int StartsPerSample = 48;

    /// <summary>Bifurcations of one kind are the same if their values and states agree to this share.</summary>
    private const double SameValue = 1e-7;
    private const double SameState = 1e-3;

    /// <summary>An invader is put in at these shares of its scale, until one leads to its branch.</summary>
    private static readonly double[] Inocula = [1e-4, 1e-7, 1e-2];

    private readonly Balance balance;
    private readonly HopfNormalForm normalForm;
    private readonly AxisRange axis;
    private readonly double[] basePoint;
    private readonly Pace pace;
    private readonly CancellationToken cancellation;
    private readonly List<List<Node<Equilibrium>>> branches = [];
    private readonly List<Bifurcation> points = [];

    public EquilibriumBranches(EquilibriumSearch search, HopfNormalForm normalForm, Transect line, CancellationToken cancellation)
    {
        (balance, this.normalForm, axis, basePoint, this.cancellation) =
            (search.Balance, normalForm, line.Axis, line.Through, cancellation);
        int steps = Math.Clamp(balance.Model.Axes[axis.Index].Points, 200, 5000);
        pace = new Pace(Tolerance: 1e-9, ShortestStep: 1e-7, Stall: 1e-9, StepsAcross: steps, MostNodes: 4000 + (4 * steps));

        // The ends go last: a model is often degenerate there, as with a rate of 0.
        double[] values = [.. axis.Samples(Samples)];
        foreach (var (round, value) in values[1..].Append(values[0]).Index())
        {
            foreach (var equilibrium in search.At(line.PointAt(value), StartsPerSample, round, cancellation))
                Enter(equilibrium);
        }
        for (int k = 0; k < points.Count; k++)
            FollowInvader(points[k]);
    }

    /// <summary>Each branch's equilibria, in order along it.</summary>
    public IReadOnlyList<Equilibrium[]> Branches => [.. branches.Select(branch => branch.Select(node => node.Value).ToArray())];

    /// <summary>In order of value.</summary>
    public IReadOnlyList<Bifurcation> Points => [.. points.Select(Named).Select(Zeroed).OrderBy(point => point.Point[axis.Index])];

    /// <summary>The faces on which equilibria are not isolated, and so form no branch.</summary>
    public SortedSet<string> Continua { get; } = new(StringComparer.Ordinal);

    private EquilibriumCurve CurveOn(Face face) => new(balance, face, [axis], basePoint, pace);

    private void Enter(Equilibrium equilibrium)
    {
        double value = equilibrium.Point[axis.Index];
        if (equilibrium.IsIsolated)
        {
            var curve = CurveOn(equilibrium.Face);
            Follow(curve, curve.CoordinatesOf(equilibrium.State, equilibrium.Point), equilibrium.Face.States.Length);
        }
        else if (value != axis.From && value != axis.To)
        {
            Continua.Add(equilibrium.Face.Label);
        }
    }

    private void FollowInvader(Bifurcation point)
    {
        if (point is not { Type: BifurcationTypes.Transcritical, Invaders.Length: > 0 })
            return;
        // An invader brings with it the species that it feeds, in the proportions of the growing mode.
        int[] absent = point.Face.Absent;
        var identity = Matrix<double>.Build.DenseIdentity(absent.Length);
        var feeding = new Linearisation(balance, point.Face, point.State, point.Point).Among(absent) - (balance.Still * identity);
        double fastest = feeding.Diagonal().AbsoluteMaximum();
        var resolvent = (1e-9 * (fastest > 0 ? fastest : 1) * identity) - feeding;
        int lead = Array.FindIndex(absent, point.Invaders.Contains);
        if (lead < 0)
            return;
        var mode = resolvent.Solve(Curve<Equilibrium>.Along(lead, absent.Length));
        mode /= mode[lead];
        if (mode.Any(share => !(share >= 0))
            || Face.Of(balance, i => !absent.Contains(i) || mode[Array.IndexOf(absent, i)] > 0) is not { } face)
            return;

        var curve = CurveOn(face);
        foreach (double inoculum in Inocula)
        {
            double[] state = [.. point.State];
            foreach (var (k, i) in absent.Index())
                state[i] = inoculum * balance.Scales[absent[lead]] * mode[k];
            if (Follow(curve, curve.CoordinatesOf(state, point.Point), Array.IndexOf(face.States, absent[lead])))
                return;
        }
    }

    // False if the guess leads to no point of the curve within the range.
    private bool Follow(EquilibriumCurve curve, Vector guess, int held)
    {
        if (curve.Correct(guess, Curve<Equilibrium>.Along(held, guess.Count)) is not { } seed || !curve.Contains(seed.At))
            return false;
        var continuation = new Continuation<Equilibrium>(curve, cancellation);
        bool IsKnown(Node<Equilibrium> node) =>
            branches.Any(branch => branch[0].Value.Face.Survivors == curve.Face.Survivors && continuation.Covers(branch, node.At));
        if (IsKnown(seed))
            return true;

        // A seed may lie further out in a tail than its branch was followed.
        var nodes = continuation.Through(seed);
        if (nodes.Count < 2 || IsKnown(nodes.MaxBy(continuation.Advance)!))
            return true;
        branches.Add(nodes);
        foreach (var point in new BranchPoints(continuation, normalForm).On(nodes))
        {
            int known = points.FindIndex(other => AreSame(other, point));
            if (known < 0)
                points.Add(point);
            else if (point.InvolvesStable && !points[known].InvolvesStable)
                points[known] = point;
        }
        return true;
    }

    private bool AreSame(Bifurcation a, Bifurcation b) =>
        a.Type == b.Type && a.Invaders.SequenceEqual(b.Invaders) && balance.Distance(a.State, b.State) < SameState
        && AxisRange.Distance([axis], a.Point, b.Point) < SameValue;

    private Bifurcation Zeroed(Bifurcation point) =>
        point with { Point = [.. point.Point.Select((value, k) => k == axis.Index ? axis.Zeroed(value, pace.Tolerance) : value)] };

    // Two branches that cross within a face make a pitchfork if one of them turns back there.
    private Bifurcation Named(Bifurcation point)
    {
        if (point.Type != BifurcationTypes.Transcritical || point.Invaders.Length > 0)
            return point;
        var at = CurveOn(point.Face).CoordinatesOf(point.State, point.Point);
        bool atTip = branches.Where(branch => branch[0].Value.Face.Survivors == point.Face.Survivors).SelectMany(BranchPoints.Tips)
            .Any(tip => (tip.From.At - at).L2Norm() < 2 * tip.From.DistanceTo(tip.To));
        return atTip ? point with { Type = BifurcationTypes.Pitchfork } : point;
    }
}
