using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Input;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>The branches of cycles that are born at Hopf points or met in simulation, and where the stable ones lose stability.</summary>
internal sealed class CycleBranches(Shooting shooting, Balance balance, AxisRange axis, CancellationToken cancellation)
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

    private readonly List<Cycle[]> branches = [];
    private readonly List<Bifurcation> points = [];
    private readonly List<(Cycle[] Branch, Cycle End)> looseEnds = [];
    private int failures;

    public IReadOnlyList<Cycle[]> Branches => branches;

    public IReadOnlyList<Bifurcation> Points => points;

    /// <summary>Each stable cycle at which a branch was given up, unless another branch carries on there.</summary>
    public IEnumerable<string> Warnings =>
        from loose in looseEnds
        let end = loose.End
        where !branches.Any(other => other != loose.Branch && Holds(other, end.Face.Survivors, end.Point[0], end.Period, end.Max))
        select $"a stable cycle of period {Numbers.Rounded(end.Period, 4)} could not be followed past "
            + $"{balance.Model.Axes[0].Name} = {Numbers.Rounded(end.Point[0])}.";

    private ModelDynamics Dynamics => shooting.Dynamics;

    /// <summary>Follows the cycles that are born at a Hopf point, unless a branch already ends there.</summary>
    public void EnterAt(Bifurcation point, HopfPoint hopf)
    {
        bool EndsHere(Cycle end) =>
            end.Amplitude < 3 * CycleCurve.LeastAmplitude && balance.Distance(end.Max, point.State) < 5 * CycleCurve.LeastAmplitude
            && Math.Abs(Math.Log(end.Period / hopf.Period)) < SameCycle;
        if (hopf.Criticality == HopfPoint.Degenerate || branches.Any(branch => EndsHere(branch[0]) || EndsHere(branch[^1])))
            return;

        double Unit(int i) => balance.Unit(i, point.State[i]);
        int marker = point.Face.States.MaxBy(i => hopf.Mode[i].Magnitude / Unit(i));
        double[] peak = Coordinates([.. point.State.Select((value, i) => Dynamics.IsLogarithmic(i) ? value : Unit(i))]);
        var curve = new CycleCurve(shooting, balance, point.Face, axis, marker, peak);
        foreach (double amplitude in FirstAmplitudes)
        {
            Complex factor = amplitude * Unit(marker) / hopf.Mode[marker];
            double[] start = Coordinates([.. point.State.Select((value, i) => value + (factor * hopf.Mode[i]).Real)]);
            var guess = curve.CoordinatesOf(start, hopf.Period, point.Point[0]);
            if (curve.Correct(guess, CycleCurve.Along(Array.IndexOf(point.Face.States, marker), guess.Count)) is { } seed)
            {
                if (seed.At[^1] >= axis.Low && seed.At[^1] <= axis.High)
                    Follow(curve, seed);
                return;
            }
        }
    }

    /// <summary>Follows the cycle that a start was seen to reach, unless it is on a branch already.</summary>
    public void EnterFrom(Origin origin, Verdict verdict)
    {
        double value = origin.Point[0];
        if (verdict.Period is not { } period || verdict.Rate * period > -Neutral || failures >= MostFailures || IsKnown(value, verdict)
            || Face.Of(balance, i => verdict.Max[i] > 0) is not { } face)
        {
            return;
        }
        double[] peak = Coordinates([.. verdict.Max.Select((max, i) => Math.Max(max, -verdict.Min[i]))]);
        double[] settled = verdict.Evidence?.Point is { Count: > 0 } onCycle && face.States.All(i => onCycle[i] != 0)
            ? Coordinates([.. onCycle])
            : shooting.Settle(origin, verdict.Time + (4 * period));
        Array.ForEach(face.Absent, i => settled[i] = peak[i]);

        if (shooting.Fire(new Shot(origin.Point, settled, peak, period / PhaseSamples, Segments: PhaseSamples)) is [var turn])
        {
            var whole = Segment.Join(turn.Segments);
            int marker = face.States.MaxBy(i => (whole.High[i] - whole.Low[i]) / Dynamics.TypicalSize(i, peak[i]));
            var curve = new CycleCurve(shooting, balance, face, axis, marker, peak);
            double[][] phases = [.. turn.Segments.Select(segment => segment.End).OrderBy(y => y[marker])];
            bool spikes = Dynamics.IsLogarithmic(marker) && whole.High[marker] - whole.Low[marker] > DeepTrough;
            foreach (double[] start in spikes ? [phases[0], phases[^1]] : new[] { phases[^1], phases[0] })
            {
                var guess = curve.CoordinatesOf(start, period, value);
                if (curve.Correct(guess, CycleCurve.Along(guess.Count - 1, guess.Count)) is { Value.IsStable: true } seed
                    && Math.Abs(Math.Log(seed.Value.Period / period)) < SameCycle && !curve.ClosesHalfway(seed) && Follow(curve, seed))
                {
                    return;
                }
            }
        }
        failures++;
    }

    /// <summary>Whether a simulated cycle lies on a branch that has been followed.</summary>
    public bool IsKnown(double value, Verdict verdict) =>
        branches.Any(branch => Holds(branch, verdict.Survivors, value, verdict.Period ?? 0, verdict.Max));

    private bool Holds(Cycle[] branch, string survivors, double value, double period, IReadOnlyList<double> max)
    {
        static bool Within(double x, double a, double b, double slack) => x >= Math.Min(a, b) - slack && x <= Math.Max(a, b) + slack;
        bool Between(Cycle a, Cycle b) => Within(value, a.Point[0], b.Point[0], 1e-9 * Math.Abs(value))
            && Within(period, a.Period, b.Period, SameCycle * a.Period)
            && a.Face.States.All(i => Within(max[i], a.Max[i], b.Max[i], SameCycle * balance.Unit(i, a.Max[i])));
        return branch[0].Face.Survivors == survivors && branch.Zip(branch.Skip(1), Between).Contains(true);
    }

    private double[] Coordinates(double[] state) =>
        [.. state.Select((value, i) => !Dynamics.IsLogarithmic(i) ? value : value > 0 ? Math.Log(value) : VectorField.AbsentLog)];

    private bool Follow(CycleCurve curve, Node<Cycle> seed)
    {
        var continuation = new Continuation<Cycle>(curve, cancellation);
        var nodes = continuation.Through(seed);
        if (nodes.Count < 2)
            return false;
        branches.Add([.. nodes.Select(node => node.Value)]);
        var locator = new CyclePoints(curve, continuation);
        foreach (var point in locator.On(nodes).Where(point => !points.Exists(known => CyclePoints.AreSame(known, point, axis))))
            points.Add(point);
        looseEnds.AddRange(locator.LooseEnds(nodes).Select(end => (branches[^1], end)));
        return true;
    }
}
