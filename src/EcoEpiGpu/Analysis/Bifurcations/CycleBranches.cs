using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The branches of cycles that are born at Hopf points or met in simulation, and where the stable ones lose stability.</summary>
internal sealed class CycleBranches(Shooting shooting, EquilibriumSearch search, Transect line, Pace pace, CancellationToken cancellation)
{
    /// <summary>A cycle is entered this far from its Hopf point, as a share of the state that moves most.</summary>
    private static readonly double[] FirstAmplitudes = [CycleCurve.LeastAmplitude, CycleCurve.LeastAmplitude / 5];

    /// <summary>A simulated cycle is on a branch if its period and peaks are within this share of the range over a step.</summary>
    private const double SameCycle = 0.02;

    /// <summary>A cycle that draws in its neighbours by less than this share in a turn is neutral: one of a family.</summary>
    private const double Neutral = 1e-4;

    /// <summary>Simulated cycles that shooting cannot close are given up after this many.</summary>
    private const int MostFailures = 12;

    /// <summary>With a trough of more e-folds than this the peak is a spike, too brief to shoot from, and the trough is used.</summary>
    private const double DeepTrough = 200;

    private const int PhaseSamples = 200;

    private readonly Balance balance = search.Balance;
    private readonly AxisRange axis = line.Axis;
    private readonly List<(CycleCurve Curve, List<Node<Cycle>> Nodes, Cycle[] Cycles)> branches = [];
    private readonly List<Bifurcation> points = [];
    private SimulatedOrbit[] periodic = [];
    private int failures;

    /// <summary>Where a stable cycle's multiplier leaves the unit circle.</summary>
    public IReadOnlyList<Bifurcation> Points => points;

    /// <summary>The simulated cycles that are on no branch.</summary>
    public IEnumerable<SimulatedOrbit> Strays => periodic.Where(orbit => !IsKnown(orbit.Origin.Point[axis.Index], orbit.Verdict));

    private ModelDynamics Dynamics => shooting.Dynamics;

    /// <summary>Whether a simulated cycle is one of a family, and so lies on no branch.</summary>
    public static bool IsNeutral(Verdict cycle) => cycle.Rate * cycle.Period > -Neutral;

    /// <summary>The warning for a stable cycle at which a branch was given up.</summary>
    public static string Lost(Cycle last, Model model, AxisRange axis) =>
        $"a stable cycle of period {Numbers.Rounded(last.Period, 4)} could not be followed past "
        + $"{model.Axes[axis.Index].Name} = {Numbers.Rounded(last.Point[axis.Index])}.";

    /// <summary>Follows the cycles that the line's bifurcations of equilibria and its simulated orbits lead to.</summary>
    public void Enter(IReadOnlyList<Bifurcation> atRest, SimulatedOrbit[] orbits)
    {
        foreach (var point in atRest.Where(point => point is { InvolvesStable: true, Hopf: not null }))
            EnterAt(point);
        // The simplest cycles go first, so that a doubled one finds its parent there.
        periodic = [.. orbits.Where(orbit => orbit.Verdict.Regime == Regime.LimitCycle).OrderBy(orbit => orbit.Verdict.Period)];
        Array.ForEach(periodic, orbit => EnterFrom(orbit.Origin, orbit.Verdict));

        // A cycle that could not be closed may have been born unstable, and become stable later.
        foreach (var point in atRest.Where(point => point is { InvolvesStable: false, Hopf: not null }))
        {
            if (Strays.Any(orbit => orbit.Verdict.Survivors == point.Face.Survivors))
                EnterAt(point);
        }
    }

    /// <summary>The branches, each with the reasons for its ends.</summary>
    public CycleBranch[] WithEnds(IReadOnlyList<Bifurcation> atRest) =>
        [.. branches.Select(branch => new CycleEnds(branch.Curve, search, atRest.Concat(points), cancellation).Of(branch.Nodes))];

    /// <summary>Each stable cycle at which a branch was given up, unless another branch carries on there.</summary>
    public IEnumerable<string> Warnings(CycleBranch[] ended) =>
        from branch in ended
        from end in branch.Ends.Where(end => end.Reason == EndReasons.Lost).Select(end => end.Cycle)
        let value = end.Point[axis.Index]
        where end.IsStable && !ended.Any(other => other != branch && Holds(other.Cycles, end.Face.Survivors, value, end.Period, end.Max))
        select Lost(end, balance.Model, axis);

    private CycleCurve CurveOn(Section section) => new(shooting, balance, section, [axis], line.Through, pace);

    // Follows the cycles that are born at a Hopf point, unless a branch already ends there.
    private void EnterAt(Bifurcation point)
    {
        var curve = CurveOn(Section.Around(point, balance, Dynamics));
        bool EndsHere(Cycle end) => curve.Surrounds(end, point.State) && Math.Abs(Math.Log(end.Period / point.Hopf!.Period)) < SameCycle;
        if (point.Hopf!.IsDegenerate || shooting.IsSpent
            || branches.Exists(branch => EndsHere(branch.Cycles[0]) || EndsHere(branch.Cycles[^1])))
            return;
        if (FirstAmplitudes.Select(amplitude => curve.BornAt(point, amplitude)).FirstOrDefault(node => node is not null) is { } seed
            && curve.Contains(seed.At))
        {
            Follow(curve, seed);
        }
    }

    // Follows the cycle that a start was seen to reach, unless it is on a branch already.
    private void EnterFrom(Origin origin, Verdict verdict)
    {
        double value = origin.Point[axis.Index];
        if (verdict.Period is not { } period || IsNeutral(verdict) || failures >= MostFailures || shooting.IsSpent
            || IsKnown(value, verdict) || Face.Of(balance, i => verdict.Max[i] > 0) is not { } face)
        {
            return;
        }
        double[] peak = Section.Charted(verdict.Max.Select((max, i) => Math.Max(max, -verdict.Min[i])), Dynamics);
        double[] settled = verdict.Evidence?.Point is { Count: > 0 } onCycle && face.States.All(i => onCycle[i] != 0)
            ? Section.Charted(onCycle, Dynamics)
            : shooting.Settle(origin, verdict.Time + (4 * period));
        Array.ForEach(face.Absent, i => settled[i] = peak[i]);

        if (shooting.Fire(new Shot(origin.Point, settled, peak, period / PhaseSamples, Segments: PhaseSamples)) is [var turn])
        {
            var whole = Segment.Join(turn.Segments);
            int marker = face.States.MaxBy(i => (whole.High[i] - whole.Low[i]) / Dynamics.TypicalSize(i, peak[i]));
            var curve = CurveOn(new Section(face, marker, peak));
            double[][] phases = [.. turn.Segments.Select(segment => segment.End).OrderBy(y => y[marker])];
            bool spikes = Dynamics.IsLogarithmic(marker) && whole.High[marker] - whole.Low[marker] > DeepTrough;
            foreach (double[] start in spikes ? [phases[0], phases[^1]] : new[] { phases[^1], phases[0] })
            {
                var guess = curve.CoordinatesOf(start, period, origin.Point);
                if (curve.Correct(guess, CycleCurve.Along(guess.Count - 1, guess.Count)) is { Value.IsStable: true } seed
                    && Math.Abs(Math.Log(seed.Value.Period / period)) < SameCycle && !shooting.ClosesHalfway(seed.Value)
                    && Follow(curve, seed))
                {
                    return;
                }
            }
        }
        failures++;
    }

    private bool IsKnown(double value, Verdict verdict) =>
        branches.Exists(branch => Holds(branch.Cycles, verdict.Survivors, value, verdict.Period ?? 0, verdict.Max));

    private bool Holds(Cycle[] branch, string survivors, double value, double period, IReadOnlyList<double> max)
    {
        static bool Within(double x, double a, double b, double slack) => x >= Math.Min(a, b) - slack && x <= Math.Max(a, b) + slack;
        bool Between(Cycle a, Cycle b) => Within(value, a.Point[axis.Index], b.Point[axis.Index], 1e-9 * Math.Abs(value))
            && Within(period, a.Period, b.Period, SameCycle * a.Period)
            && a.Face.States.All(i => Within(max[i], a.Max[i], b.Max[i], SameCycle * balance.Unit(i, a.Max[i])));
        return branch[0].Face.Survivors == survivors && branch.Zip(branch.Skip(1), Between).Contains(true);
    }

    private bool Follow(CycleCurve curve, Node<Cycle> seed)
    {
        var continuation = new Continuation<Cycle>(curve, cancellation);
        var nodes = continuation.Through(seed);
        if (nodes.Count < 2)
            return false;
        branches.Add((curve, nodes, [.. nodes.Select(node => node.Value)]));
        var locator = new CyclePoints(shooting, continuation);
        foreach (var point in locator.On(nodes).Where(point => !points.Exists(known => CyclePoints.AreSame(known, point, axis))))
            points.Add(point);
        return true;
    }
}
