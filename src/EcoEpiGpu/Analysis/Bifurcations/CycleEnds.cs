using EcoEpiGpu.Analysis.Equilibria;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>Says why a curve of cycles ends where it does. Without evidence for any reason, it is lost.</summary>
/// <param name="curve">Its equations.</param>
/// <param name="search">For the saddles.</param>
/// <param name="known">The bifurcations at which it may end.</param>
/// <param name="cancellation">Of the search.</param>
internal sealed class CycleEnds(CycleCurve curve, EquilibriumSearch search, IEnumerable<Bifurcation> known, CancellationToken cancellation)
{
    /// <summary>The axes have stopped where they move by less than this for each e-fold of the period, or of a fading species.</summary>
    private const double Stopped = 1e-3;

    /// <summary>An unstable cycle cannot be followed that far. If a saddle is seen to draw it in, they need only slow to this.</summary>
    private const double Slowed = 0.1;

    /// <summary>With no saddle to show for it, a period is endless only once it has grown by this factor.</summary>
    private const double LongPeriod = 2;

    /// <summary>The last cycle is compared with the one whose period is this share of its own.</summary>
    private const double Earlier = 0.8;

    /// <summary>Between those two, the axes' speed and the distance to a saddle must fall to this share.</summary>
    private const double Falls = 0.75;

    /// <summary>A distance below this share of each state's range is small: from a saddle, or between two cycles.</summary>
    private const double Close = 0.15;

    /// <summary>A state that hardly moves on the cycle is measured by this share of its size.</summary>
    private const double Still = 0.01;

    /// <summary>Within this, the saddle's own drift along the axis may hide any further approach.</summary>
    private const double Touches = 1e-3;

    /// <summary>A saddle holds a cycle if this share of the added period is spent by it, which is four of the samples.</summary>
    private const double LeastDwell = 0.02;
    private const int Samples = 1000;

    /// <summary>A species is fading once its peak is this share of its highest on the branch.</summary>
    private const double Faded = 1e-3;

    /// <summary>A cycle near its birth has the period that it was born with, to within this share.</summary>
    private const double SamePeriod = 0.1;

    /// <summary>And it has a multiplier within this of 1, even a whole step away.</summary>
    private const double NearOne = 0.5;

    /// <summary>Two turns are alike if they stay within this share of each state's range.</summary>
    private const double SameTurn = 0.05;

    public CycleBranch Of(List<Node<Cycle>> nodes) => new(
        [.. nodes.Select(node => node.Value)],
        ReferenceEquals(nodes[0], nodes[^1]) ? [] : [Last([.. Enumerable.Reverse(nodes).Select(node => node.Reversed)]), Last(nodes)]);

    // The largest difference between two states, each as a share of its range on a cycle.
    private static double Apart(double[] a, double[] b, Cycle cycle) => cycle.Face.States.Max(i =>
        a[i] == b[i] ? 0 : Math.Abs(a[i] - b[i]) / Math.Max(cycle.Max[i] - cycle.Min[i], Still * Math.Abs(cycle.Max[i])));

    private BranchEnd Last(List<Node<Cycle>> nodes)
    {
        var (node, cycle) = (nodes[^1], nodes[^1].Value);
        var end = new BranchEnd(EndReasons.Lost, cycle, node.Heading);
        if (curve.IsAtEdge(node.At))
            return end with { Reason = EndReasons.LeftRange };
        // A fold of cycles grows too faint to follow while the cycle is still of some size.
        bool IsReached(Bifurcation point) => curve.Surrounds(cycle, point.State)
            || (point.Type == BifurcationTypes.GeneralizedHopf && AxisRange.Distance(curve.Axes, point.Point, cycle.Point) < Stopped);
        if (Birth(cycle, cycle.Period, point => point.Hopf is not null && IsReached(point)) is { } hopf)
            return end with { Reason = EndReasons.Hopf, Point = hopf.Point };
        // Where a doubled cycle is born it goes twice round its parent, whose multiplier of -1 it has squared.
        if (cycle.Multipliers.Any(multiplier => (multiplier - 1).Magnitude < NearOne) && GoesRoundTwice(cycle))
        {
            var parent = Birth(cycle, cycle.Period / 2, point => point.Type == BifurcationTypes.PeriodDoubling
                && Apart(point.State, cycle.Max, cycle) < Close && AxisRange.Distance(curve.Axes, point.Point, cycle.Point) < 10 * Stopped);
            return end with { Reason = EndReasons.PeriodDoubling, Point = parent?.Point ?? cycle.Point };
        }
        if (WithEndlessPeriod(end, nodes) is { } endless)
            return endless;
        int[] fading = [.. cycle.Face.States.Where(i =>
            search.Balance.IsSpecies[i] && cycle.Max[i] < Faded * nodes.Max(other => other.Value.Max[i]))];
        return fading.Length > 0 && curve.Advance(node) < Slowed
            ? end with { Reason = EndReasons.SpeciesVanishes, Vanishing = fading }
            : end;
    }

    private Bifurcation? Birth(Cycle cycle, double period, Func<Bifurcation, bool> fits) => known
        .Where(point => point.Face.Survivors == cycle.Face.Survivors && fits(point)
            && Math.Abs(Math.Log((point.Hopf?.Period ?? point.Period ?? 0) / period)) < SamePeriod)
        .MinBy(point => AxisRange.Distance(curve.Axes, point.Point, cycle.Point));

    // A deep trough can leave a wide gap in its logarithm between two turns that are otherwise alike.
    private bool GoesRoundTwice(Cycle cycle) => curve.Shooting.ClosesHalfway(cycle)
        || (curve.Shooting.Trace(cycle, Samples) is { } states
            && states.Zip(states[(Samples / 2)..]).All(turns => Apart(turns.First, turns.Second, cycle) < SameTurn));

    // The period grows while the axes and the shape of the cycle come to rest. In a canard explosion the shape does not.
    private BranchEnd? WithEndlessPeriod(BranchEnd end, List<Node<Cycle>> nodes)
    {
        double Speed(Node<Cycle> node) => curve.Advance(node) / Math.Max(0, curve.Lengthening(node.Tangent));
        var (last, speed) = (end.Cycle, Speed(nodes[^1]));
        if (!(speed < Slowed) || nodes.FindLast(node => node.Value.Period < Earlier * last.Period) is not { Value: var earlier } before
            || speed > Math.Max(Stopped, Falls * Speed(before))
            || Math.Max(Apart(earlier.Max, last.Max, last), Apart(earlier.Min, last.Min, last)) > Close)
        {
            return null;
        }
        return SaddlesThatHold(last, earlier) switch
        {
            [var saddle] => end with { Reason = EndReasons.Homoclinic, Saddles = [saddle] },
            [_, ..] saddles => end with { Reason = EndReasons.Heteroclinic, Saddles = saddles },
            _ when speed < Stopped && last.Period > LongPeriod * nodes.Min(node => node.Value.Period) =>
                end with { Reason = EndReasons.InfinitePeriod },
            _ => null,
        };
    }

    // Those that the cycle draws closer to and lingers longer at. None, unless they account for most of the added period.
    private Equilibrium[] SaddlesThatHold(Cycle last, Cycle earlier)
    {
        if (curve.Shooting.Trace(last, Samples) is not { } now || curve.Shooting.Trace(earlier, Samples) is not { } before)
            return [];
        (double Nearest, double Dwell) Visit(Equilibrium saddle, double[][] states, double period)
        {
            double[] distances = [.. states.Select(state => Apart(state, saddle.State, last))];
            return (distances.Min(), period * distances.Count(distance => distance < Close) / Samples);
        }

        var holding = (
            from saddle in search.At(last.Point, cancellation)
            where saddle.IsSaddle
            let visit = Visit(saddle, now, last.Period)
            let former = Visit(saddle, before, earlier.Period)
            let share = (visit.Dwell - former.Dwell) / (last.Period - earlier.Period)
            where share > LeastDwell && visit.Nearest < Math.Max(Touches, Falls * former.Nearest)
            select (Saddle: saddle, Share: share)).ToList();
        return holding.Sum(held => held.Share) > 0.5 ? [.. holding.Select(held => held.Saddle)] : [];
    }
}
