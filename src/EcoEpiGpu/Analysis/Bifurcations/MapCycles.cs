using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The branches of a map's cycles that are born at flips or met in simulation, and where the stable ones are lost.</summary>
internal sealed class MapCycles(Balance balance, Transect line, CancellationToken cancellation)
{
    /// <summary>Chaos has endless cascades and windows, ever narrower. Cycles are followed up to this period.</summary>
    private const int LongestPeriod = 16;

    /// <summary>A start is iterated for twice as long as its verdict took, within these bounds. Newton's method does the rest.</summary>
    private const int LeastGenerations = 1000, MostGenerations = 100_000;

    /// <summary>A species that falls to zero within a cycle is absent where it is below this share of its peak.</summary>
    private const double Emptied = 1e-9;

    /// <summary>A displacement that stays linear over a whole cycle.</summary>
    private const double Nudge = 1e-7;

    /// <summary>A doubled cycle is entered this far from its parent, as a share of the state that moves most.</summary>
    private static readonly double[] FirstAmplitudes = [5 * MapCycleCurve.LeastGap, MapCycleCurve.LeastGap];

    private readonly AxisRange axis = line.Axis;
    private readonly Dictionary<int, Balance> iterates = new() { [1] = balance };
    private readonly List<(MapCycleCurve Curve, List<Node<Equilibrium>> Nodes)> branches = [];
    private readonly List<Bifurcation> points = [];

    /// <summary>Each with the period of what flips, and with one of its points for a state.</summary>
    private readonly List<(int Period, Bifurcation Point)> flips = [];

    /// <summary>Follows the cycles that the line's bifurcations of fixed points and its simulated orbits lead to.</summary>
    public FollowedCycles From(IReadOnlyList<Bifurcation> atRest, SimulatedOrbit[] orbits)
    {
        foreach (var point in atRest)
            EnterAt(point, period: 1);
        // The simplest cycles go first, so that a doubled one finds its parent there.
        var periodic = orbits.Where(orbit => orbit.Verdict.Regime == Regime.LimitCycle).OrderBy(orbit => orbit.Verdict.Period)
            .ToLookup(orbit => orbit.Verdict.Period > LongestPeriod);
        // Any start that reached a cycle will do. Plain arithmetic can lose a species that the engine carries through a deep trough.
        var alike = periodic[false].GroupBy(orbit => (orbit.Origin.Point[axis.Index], orbit.Verdict.Period, Peaks(orbit.Verdict)));
        SimulatedOrbit[] strays = [.. alike.Where(starts => !starts.Any(EnterFrom)).SelectMany(starts => starts)];

        CycleBranch[] ended = [.. branches.Select(branch => branch.Curve.BranchOf(branch.Nodes, FlipAt))];
        var lost = ended.SelectMany(branch => branch.Ends).Where(end => end is { Reason: EndReasons.Lost, Cycle.IsStable: true });
        double[] beyond =
        [
            .. periodic[true].Select(orbit => orbit.Origin.Point[axis.Index]),
            .. flips.Where(flip => 2 * flip.Period > LongestPeriod).Select(flip => flip.Point.Point[axis.Index]),
        ];
        string[] tooLong = beyond.Length == 0 ? [] :
        [
            $"cycles of more than {LongestPeriod} generations are not followed. "
            + $"The first was met at {balance.Model.Axes[axis.Index].Name} = {Numbers.Rounded(beyond.Min())}.",
        ];
        return new(ended, [.. points], strays, [.. lost.Select(end => CycleBranches.Lost(end.Cycle, balance.Model, axis)), .. tooLong]);
    }

    private static string Peaks(Verdict cycle) => string.Join(' ', cycle.Max.Select(peak => Numbers.Rounded(peak, 4)));

    private Balance Over(int period) => iterates.TryGetValue(period, out var known) ? known : iterates[period] = balance.Over(period);

    private MapCycleCurve? CurveThrough(double[] state, int period) =>
        Face.Of(Over(period), i => state[i] > 0) is { } face ? new(balance, Over(period), face, line) : null;

    private double[] Later(double[] state, double[] point, int generations)
    {
        for (int k = 0; k < generations; k++)
            state = balance.Next(state, point);
        return state;
    }

    // Follows the doubled cycle, if the point is the flip of something stable.
    private void EnterAt(Bifurcation flip, int period)
    {
        if (flip is not { Type: BifurcationTypes.Flip, InvolvesStable: true, Invaders: [] })
            return;
        flips.Add((period, flip));
        if (2 * period > LongestPeriod)
            return;

        // The points of a cycle split by very different amounts, and the one that splits most is followed.
        double[] mode = new HopfNormalForm(Over(period)).FlipMode(flip);
        double[] nudged = Displaced(flip.State, mode, Nudge);
        var (parent, child) = Enumerable.Range(0, period).Select(k => (Later(flip.State, flip.Point, k), Later(nudged, flip.Point, k)))
            .MaxBy(pair => balance.Distance(pair.Item1, pair.Item2));
        if (CurveThrough(parent, 2 * period) is not { } curve)
            return;
        double[] split = [.. child.Zip(parent, (a, b) => a - b)];
        int marker = Array.IndexOf(curve.Face.States, curve.Face.States.MaxBy(i => Math.Abs(split[i]) / balance.Unit(i, parent[i])));
        foreach (double amplitude in FirstAmplitudes)
        {
            var guess = curve.CoordinatesOf(Displaced(parent, split, amplitude), flip.Point);
            if (Follow(curve, curve.Correct(guess, MapCycleCurve.Along(marker, guess.Count))))
                return;
        }
    }

    // A state moved in a direction, until the one that moves most has changed by that share.
    private double[] Displaced(double[] state, double[] direction, double share)
    {
        double length = direction.Select((change, i) => change == 0 ? 0 : Math.Abs(change) / balance.Unit(i, state[i])).Max();
        return [.. state.Zip(direction, (value, change) => value + (share * change / length))];
    }

    // False if the cycle that a start was seen to reach is on no branch, and leads to none.
    private bool EnterFrom(SimulatedOrbit orbit)
    {
        cancellation.ThrowIfCancellationRequested();
        var (verdict, point) = (orbit.Verdict, orbit.Origin.Point);
        if (verdict.Period is not (>= 2 and var generations))
            return false;
        int period = (int)Math.Round(generations);
        double[] settled = Later(orbit.Origin.Start, point, (int)Math.Clamp(2 * verdict.Time, LeastGenerations, MostGenerations));
        bool IsAbsent(int i) =>
            balance.IsSpecies[i] && verdict.Min[i] == 0 && (verdict.Max[i] == 0 || settled[i] < Emptied * verdict.Max[i]);
        return Near([.. settled.Select((value, i) => IsAbsent(i) ? 0 : value)], point, period) is var (curve, seed)
            && seed.Value.Stability == Stability.Stable && Follow(curve, seed);
    }

    // The cycle near a state, by that point of it which is furthest from repeating early.
    private (MapCycleCurve Curve, Node<Equilibrium> Seed)? Near(double[] state, double[] point, int period)
    {
        if (CurveThrough(state, period) is not { } any)
            return null;
        double[] widest = any.Orbit(state, point).MaxBy(phase => any.Gap(phase, point)) ?? state;
        if (CurveThrough(widest, period) is not { } curve)
            return null;
        var guess = curve.CoordinatesOf(widest, point);
        return curve.Correct(guess, MapCycleCurve.Along(guess.Count - 1, guess.Count)) is { } seed ? (curve, seed) : null;
    }

    // False if the seed is no cycle of the curve's period within the range, or is one of a neutral family.
    private bool Follow(MapCycleCurve curve, Node<Equilibrium>? seed)
    {
        if (seed is null or { Value.Stability: Stability.Neutral } || !curve.Contains(seed.At)
            || curve.Gap(seed.Value.State, seed.Value.Point) < RootSearch.SameRoot)
        {
            return false;
        }
        if (IsKnown(curve, seed.Value))
            return true;
        var continuation = new Continuation<Equilibrium>(curve, cancellation);
        var nodes = continuation.Through(seed);
        if (nodes.Count < 2)
            return false;
        // A seed may lie closer to a flip than its branch was followed.
        if (IsKnown(curve, nodes[nodes.Count / 2].Value))
            return true;
        branches.Add((curve, nodes));
        foreach (var point in new BranchPoints(continuation, new HopfNormalForm(Over(curve.Period))).On(nodes))
            Add(point, curve);
        FollowParent(curve, nodes[0].Value);
        FollowParent(curve, nodes[^1].Value);
        return true;
    }

    // A narrow window may have been simulated only where its cycle has doubled.
    private void FollowParent(MapCycleCurve doubled, Equilibrium end)
    {
        if (doubled.Period > 2 && doubled.ClosesHalfway(end) && end.HoldsApartFrom(1)
            && Near(end.State, end.Point, doubled.Period / 2) is var (curve, seed))
        {
            Follow(curve, seed);
        }
    }

    // A bifurcation of the iterated map's fixed point is one of the cycle.
    private void Add(Bifurcation point, MapCycleCurve curve)
    {
        var rest = new Linearisation(Over(curve.Period), point.Face, point.State, point.Point).Spectra();
        var cycle = curve.CycleOf(rest);
        var found = point with { Face = cycle.Face, State = cycle.Max, Cycle = cycle, Hopf = null };
        // The crossing branch is seldom followed, so its shape cannot tell.
        if (point is { Type: BifurcationTypes.Transcritical, Invaders: [] } && new HopfNormalForm(Over(curve.Period)).IsPitchfork(rest))
            found = found with { Type = BifurcationTypes.Pitchfork };
        if (!point.InvolvesStable || points.Exists(known => AreSame(known, found)))
            return;
        points.Add(found);
        EnterAt(point, curve.Period);
    }

    private bool AreSame(Bifurcation a, Bifurcation b) => a.Type == b.Type && a.Period == b.Period
        && Math.Max(AxisRange.Distance([axis], a.Point, b.Point), balance.Distance(a.State, b.State)) < RootSearch.SameRoot;

    // A branch may have been followed by any point of its cycles.
    private bool IsKnown(MapCycleCurve curve, Equilibrium rest) => (
        from known in branches
        where known.Curve.Period == curve.Period
        from state in curve.Orbit(rest.State, rest.Point)
        where known.Curve.Face.Absent.All(i => state[i] == 0) && known.Curve.Face.States.All(i => !balance.IsSpecies[i] || state[i] > 0)
        select new Continuation<Equilibrium>(known.Curve, cancellation).Covers(known.Nodes, known.Curve.CoordinatesOf(state, rest.Point)))
        .Contains(true);

    private Bifurcation? FlipAt(Cycle doubled) => flips
        .Where(flip => 2 * flip.Period == doubled.Period && Enumerable.Range(0, flip.Period)
            .Any(k => balance.Distance(Later(flip.Point.State, flip.Point.Point, k), doubled.Start) < 2 * MapCycleCurve.LeastGap))
        .Select(flip => flip.Point)
        .Where(flip => AxisRange.Distance([axis], flip.Point, doubled.Point) < MapCycleCurve.LeastGap)
        .MinBy(flip => AxisRange.Distance([axis], flip.Point, doubled.Point));
}
