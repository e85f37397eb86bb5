using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// The cycles of one face as the axis varies, by single shooting. The coordinates are a point of the cycle, the logarithm of the
/// period, and the axis. The point is where one state, the marker, turns.
/// </summary>
internal sealed class CycleCurve : Curve<Cycle>
{
    /// <summary>A shrinking cycle is left at this amplitude, just short of its Hopf point.</summary>
    public const double LeastAmplitude = 0.01;

    /// <summary>Single shooting loses its accuracy on a cycle that is more unstable than this.</summary>
    private const double LargestMultiplier = 1e4;

    /// <summary>The step of the difference quotient along the axis.</summary>
    private const double Nudge = 1e-6;

    /// <summary>The logarithm at which an invader is put in: too rare to act on anything, however it grows in two turns.</summary>
    private const double RareLog = -1e6;

    private static readonly Pace CyclePace = new(Tolerance: 1e-6, ShortestStep: 2e-4, Stall: 1e-5, StepsAcross: 40, MostNodes: 500);

    private readonly Shooting shooting;
    private readonly Balance balance;
    private readonly Face face;
    private readonly int marker;
    private readonly double[] peak;
    private (Segment Return, Matrix<double> Monodromy, Vector[] Trivial)? latest;

    /// <summary>A curve whose coordinates are centred on the peaks of a first cycle.</summary>
    public CycleCurve(Shooting shooting, Balance balance, Face face, AxisRange axis, int marker, double[] peak)
        : base([axis], [0], CyclePace) =>
            (this.shooting, this.balance, this.face, this.marker, this.peak) = (shooting, balance, face, marker, peak);

    private ModelDynamics Dynamics => shooting.Dynamics;

    private int Size => face.States.Length;

    /// <summary>The coordinates of a point, given in the engine's. They compress a trough, which may be very deep.</summary>
    public Vector CoordinatesOf(double[] y, double period, double value) => Vector.Build.DenseOfEnumerable(
        [.. face.States.Select(i => Math.Asinh((y[i] - peak[i]) / Unit(i))), Math.Log(period), Axes[0].CoordinateOf(value)]);

    /// <summary>Whether a cycle closes after half its period, as a doubled one does where it is born.</summary>
    public bool ClosesHalfway(Node<Cycle> node)
    {
        const double Closed = 0.05;
        double[] start = StartAt(node.At);
        return shooting.Fire(new Shot(node.Value.Point, start, peak, node.Value.Period / 2)) is [var half]
            && face.States.All(i => Math.Abs(half.End[i] - start[i]) < Closed * Math.Min(1, node.Value.Amplitude) * Unit(i));
    }

    // A longer step could pass through a Hopf point, and come back along the same cycles half a turn later.
    public override double LongestStep(Node<Cycle> node) =>
        node.Value.Amplitude / 4 / Enumerable.Range(0, Size).Max(j => Math.Abs(node.Tangent[j]) * Math.Cosh(node.At[j]));

    public override bool Ends(Node<Cycle> from, Node<Cycle> to) =>
        to.Value.Amplitude < Math.Min(LeastAmplitude, from.Value.Amplitude) || to.Value.Multipliers[0].Magnitude > LargestMultiplier
        || (from.Heading > 0 != to.Heading > 0 && ClosesHalfway(to));

    protected override Linear[]? Linearise(Vector at)
    {
        double[] start = StartAt(at), point = PointAt(at);
        double period = Math.Exp(at[Size]), nudge = at[^1] + Nudge > Axes[0].High ? -Nudge : Nudge;
        Shot Displaced(int state) => new(point, start, peak, period, [.. start.Select((_, i) => i == state ? Unit(i) : 0)]);
        var nudged = Displaced(face.States[0]) with { Point = PointAt(at + (nudge * Along(at.Count - 1, at.Count))) };
        if (shooting.Fire([.. face.States.Select(Displaced), nudged]) is not { } landed)
            return null;

        double[] end = landed[0].End, rates = Dynamics.ChartedRates(end, point);
        var monodromy = Matrix<double>.Build.Dense(Size, Size, (i, j) => landed[j].Tangent[face.States[i]] / Unit(face.States[i]));
        var flow = Vector.Build.DenseOfEnumerable(face.States.Select(i => rates[i] / Unit(i)));
        Linear Closure(int i, int row) => new(
            (end[i] - start[i]) / Unit(i),
            [
                .. Enumerable.Range(0, Size).Select(j => (monodromy[row, j] - (j == row ? 1 : 0)) * Math.Cosh(at[j])),
                flow[row] * period,
                (landed[^1].End[i] - end[i]) / Unit(i) / nudge,
            ]);

        Vector LawGradient(double[] law) =>
            Vector.Build.DenseOfEnumerable(face.States.Select(i => law[i] * (Dynamics.IsLogarithmic(i) ? Math.Exp(start[i]) : Unit(i))));
        latest = (landed[0].Segments[0], monodromy, [flow, .. balance.LawsAt(point).Select(LawGradient)]);
        return
        [
            .. face.States.Select(
                (i, row) => face.Equations[row] == i ? Closure(i, row) : Differenced(u => Total(u, face.Equations[row]), at)),
            Differenced(u => Dynamics.ChartedRates(StartAt(u), PointAt(u))[marker], at),
        ];
    }

    protected override Cycle? Describe(Vector at)
    {
        var (segment, monodromy, trivial) = latest!.Value;
        double amplitude = face.States.Max(i => (segment.High[i] - segment.Low[i]) / Unit(i));
        // The flow and each conserved total have a multiplier of 1. Projecting them out leaves the others as they are.
        var basis = Matrix<double>.Build.DenseOfColumnVectors(trivial.Select(direction => direction.Normalize(2)));
        bool collapses = face.States.Any(i => Dynamics.IsAbsent(i, segment.Low[i]));
        if (amplitude < LeastAmplitude / 10 || collapses
            || Spectrum.Of(monodromy - (basis * basis.PseudoInverse() * monodromy)) is not { } multipliers
            || InvasionRates(at) is not { } invasions)
        {
            return null;
        }
        return new Cycle(
            face, PointAt(at), Math.Exp(at[Size]), Dynamics.ValuesOf(segment.Low), Dynamics.ValuesOf(segment.High), amplitude,
            [.. multipliers.OrderByDescending(multiplier => multiplier.Magnitude)], invasions);
    }

    private double Unit(int i) => Dynamics.TypicalSize(i, peak[i]);

    private double[] StartAt(Vector at)
    {
        double[] y = [.. peak.Select((_, i) => Dynamics.IsLogarithmic(i) ? VectorField.AbsentLog : 0)];
        foreach (var (j, i) in face.States.Index())
            y[i] = peak[i] + (Unit(i) * Math.Sinh(at[j]));
        return y;
    }

    private double Total(Vector at, int equation)
    {
        var values = new double[balance.Outputs];
        balance.Evaluate(Dynamics.ValuesOf(StartAt(at)), PointAt(at), values);
        return values[equation];
    }

    // The first turn lets invaders that feed one another find their proportions; the second is measured.
    private double[]? InvasionRates(Vector at)
    {
        double[] start = StartAt(at);
        double period = Math.Exp(at[Size]);
        int[] invaders = [.. face.Absent.Where(Dynamics.IsLogarithmic)];
        Array.ForEach(invaders, i => start[i] = RareLog);
        double[] peaks = [.. peak.Select((value, i) => invaders.Contains(i) ? RareLog : value)];
        var returns = invaders.Length == 0 ? [] : shooting.Fire(new Shot(PointAt(at), start, peaks, period, Segments: 2))?[0].Segments;
        return returns is null
            ? null
            : [.. face.Absent.Select(i => invaders.Contains(i) ? (returns[1].End[i] - returns[0].End[i]) / period : double.NaN)];
    }
}
