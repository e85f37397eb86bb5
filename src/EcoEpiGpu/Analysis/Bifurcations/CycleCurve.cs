using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Roots;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// The cycles of one face as an axis varies, by single shooting. The coordinates are the cycle's point on a section, the logarithm
/// of the period, and the axis.
/// </summary>
internal class CycleCurve(Shooting shooting, Balance balance, Section section, AxisRange[] axes, double[] basePoint, Pace pace)
    : Curve<Cycle>(axes, basePoint, pace)
{
    /// <summary>A shrinking cycle is left at this amplitude, just short of its Hopf point.</summary>
    public const double LeastAmplitude = 0.01;

    /// <summary>The last step towards a Hopf point may fail, so anything below this amplitude is as good as there.</summary>
    public const double Shrunk = 3 * LeastAmplitude;

    /// <summary>Single shooting loses its accuracy on a cycle that is more unstable than this.</summary>
    private const double LargestMultiplier = 1e6;

    /// <summary>The step of the difference quotient along the axis.</summary>
    private const double Nudge = 1e-6;

    /// <summary>With two axes the quotients are central, since a fold of cycles may be all but tangent to a Hopf curve.</summary>
    protected const double CentralNudge = 1e-7;

    /// <summary>
    /// A slow passage magnifies a nudge. Beyond this factor the quotient is central, and the nudge is cut until its effect is small.
    /// </summary>
    private const double Sensitive = 100;
    private const double LinearResponse = 1e-3;

    private readonly Face face = section.Face;
    private readonly double[] peak = section.Peak;
    private Landing[]? latest;

    public static Pace Thorough { get; } = new(Tolerance: 1e-6, ShortestStep: 2e-4, Stall: 1e-5, StepsAcross: 40, MostNodes: 500);

    /// <summary>For a branch that is only searched for bifurcations. Its tails are dear, and hold none.</summary>
    public static Pace Scouting { get; } = Thorough with { ShortestStep = 1e-3, Stall = 1e-3, StepsAcross = 20 };

    public Shooting Shooting => shooting;

    private ModelDynamics Dynamics => shooting.Dynamics;

    private int Size => face.States.Length;

    /// <summary>The coordinates of a point, given in the engine's. They compress a trough, which may be very deep.</summary>
    public Vector CoordinatesOf(double[] y, double period, double[] point) => Vector.Build.DenseOfEnumerable(
    [
        .. face.States.Select(i => Math.Asinh((y[i] - peak[i]) / Unit(i))), Math.Log(period),
        .. Axes.Select(axis => axis.CoordinateOf(point[axis.Index])),
    ]);

    /// <summary>How fast the logarithm of the period grows in a direction.</summary>
    public double Lengthening(Vector tangent) => tangent[Size];

    /// <summary>The cycle near a Hopf point on which the marker rises by that share.</summary>
    public Node<Cycle>? BornAt(Bifurcation point, double amplitude)
    {
        var (hopf, marker) = (point.Hopf!, section.Marker);
        Complex factor = amplitude * balance.Unit(marker, point.State[marker]) / hopf.Mode[marker];
        double[] start = Section.Charted(point.State.Select((value, i) => value + (factor * hopf.Mode[i]).Real), Dynamics);
        return WithMarkerHeld(CoordinatesOf(start, hopf.Period, point.Point));
    }

    /// <summary>The cycle near a guess on which the marker turns at the same value.</summary>
    public Node<Cycle>? WithMarkerHeld(Vector guess) => Correct(guess, Along(Array.IndexOf(face.States, section.Marker), guess.Count));

    /// <summary>Whether a cycle has shrunk onto a state.</summary>
    public bool Surrounds(Cycle cycle, double[] state) =>
        cycle.Amplitude < Shrunk && balance.Distance(cycle.Max, state) < 2 * Shrunk;

    // A longer step could pass through a Hopf point, and come back along the same cycles half a turn later.
    public override double LongestStep(Node<Cycle> node) => StepThatMoves(node, node.Value.Amplitude / 4);

    public override bool Ends(Node<Cycle> from, Node<Cycle> to) =>
        to.Value.Amplitude < Math.Min(LeastAmplitude, from.Value.Amplitude) || to.Value.Multipliers[0].Magnitude > LargestMultiplier
        || shooting.IsSpent || (InAxes(from.Tangent) * InAxes(to.Tangent) < 0 && shooting.ClosesHalfway(to.Value));

    /// <summary>The length of the step that moves the point on the section by so much.</summary>
    protected double StepThatMoves(Node<Cycle> node, double distance) =>
        distance / Enumerable.Range(0, Size).Max(j => Math.Abs(node.Tangent[j]) * Math.Cosh(node.At[j]));

    /// <summary>The derivative of the return map at each point, all in one volley. Null if a shot fails.</summary>
    protected Matrix<double>[]? ReturnMaps(Vector[] points) => shooting.Fire([.. points.SelectMany(Displaced)]) is { } landed
        ? [.. points.Zip(landed.Chunk(Size), ReturnMap)]
        : null;

    protected override Linear[]? Linearise(Vector at)
    {
        var shots = Displaced(at);
        double[] nudges = [.. Axes.Zip(InAxes(at), (axis, value) => value + Nudge > axis.High ? -Nudge : Nudge)];
        if ((latest = shooting.Fire([.. shots, .. Nudged(shots[0], at, nudges)])) is not { } landed)
            return null;

        var (start, end, monodromy, flow) = (shots[0].Start, landed[0].End, Monodromy(landed), Flow(landed[0].End, shots[0].Point));
        var byAxis = Matrix<double>.Build.DenseOfColumnVectors(nudges.Select((nudge, k) => Apart(landed[Size + k], landed[0]) / nudge));
        double magnification = Math.Max(monodromy.InfinityNorm(), byAxis.InfinityNorm());
        if (!double.IsFinite(magnification))
            return null;
        if ((Axes.Length > 1 || magnification > Sensitive) && (byAxis = Centrally(shots[0], at, magnification)) is null)
            return null;

        Linear Closure(int i, int row) => new(
            (end[i] - start[i]) / Unit(i),
            [
                .. Enumerable.Range(0, Size).Select(j => (monodromy[row, j] - (j == row ? 1 : 0)) * Math.Cosh(at[j])),
                flow[row] * shots[0].Duration,
                .. byAxis.Row(row),
            ]);
        return
        [
            .. face.States.Select(
                (i, row) => face.Equations[row] == i ? Closure(i, row) : Differenced(u => Total(u, face.Equations[row]), at)),
            Differenced(u => Dynamics.ChartedRates(StartAt(u), PointAt(u))[section.Marker], at),
        ];
    }

    protected override Cycle? Describe(Vector at)
    {
        var segment = latest![0].Segments[0];
        double amplitude = face.States.Max(i => (segment.High[i] - segment.Low[i]) / Unit(i));
        bool collapses = face.States.Any(i => Dynamics.IsAbsent(i, segment.Low[i]));
        if (amplitude < LeastAmplitude / 10 || collapses
            || Spectrum.Of(ReturnMap(at, latest)) is not { } multipliers
            || shooting.InvasionRates(face, Turn(at)) is not { } invasions)
        {
            return null;
        }
        return new Cycle(
            section, StartAt(at), PointAt(at), Math.Exp(at[Size]), Dynamics.ValuesOf(segment.Low), Dynamics.ValuesOf(segment.High),
            amplitude, [.. multipliers.OrderByDescending(multiplier => multiplier.Magnitude)], invasions)
        {
            State = Dynamics.ValuesOf(StartAt(at)),
        };
    }

    private Shot Turn(Vector at) => new(PointAt(at), StartAt(at), peak, Math.Exp(at[Size]));

    // One turn for each state, with a displacement in it.
    private Shot[] Displaced(Vector at)
    {
        var shot = Turn(at);
        return [.. face.States.Select(state => shot with { Tangent = [.. peak.Select((_, i) => i == state ? Unit(i) : 0)] })];
    }

    // The same shot with each axis moved in turn.
    private Shot[] Nudged(Shot shot, Vector at, double[] nudges) =>
        [.. nudges.Select((nudge, k) => shot with { Point = PointAt(at + (nudge * Along(Size + 1 + k, at.Count))) })];

    // The derivatives of the end of a shot by the axes.
    private Matrix<double>? Centrally(Shot shot, Vector at, double magnification)
    {
        double nudge = Math.Min(CentralNudge, LinearResponse / magnification);
        Shot[] Aside(double by) => Nudged(shot, at, [.. Axes.Select(_ => by)]);
        return shooting.Fire([.. Aside(nudge), .. Aside(-nudge)]) is { } sides
            ? Matrix<double>.Build.DenseOfColumnVectors(sides.Zip(sides[Axes.Length..], Apart)) / (2 * nudge)
            : null;
    }

    private Vector Apart(Landing a, Landing b) => Vector.Build.DenseOfEnumerable(face.States.Select(i => (a.End[i] - b.End[i]) / Unit(i)));

    private Matrix<double> Monodromy(Landing[] landed) =>
        Matrix<double>.Build.Dense(Size, Size, (i, j) => landed[j].Tangent[face.States[i]] / Unit(face.States[i]));

    private Vector Flow(double[] y, double[] point)
    {
        double[] rates = Dynamics.ChartedRates(y, point);
        return Vector.Build.DenseOfEnumerable(face.States.Select(i => rates[i] / Unit(i)));
    }

    // The flow and each conserved total have a multiplier of 1. Projecting them out leaves the others as they are.
    private Matrix<double> ReturnMap(Vector at, Landing[] landed)
    {
        double[] start = StartAt(at), point = PointAt(at);
        Vector LawGradient(double[] law) =>
            Vector.Build.DenseOfEnumerable(face.States.Select(i => law[i] * (Dynamics.IsLogarithmic(i) ? Math.Exp(start[i]) : Unit(i))));
        var trivial = balance.LawsAt(point).Select(LawGradient).Prepend(Flow(landed[0].End, point));
        var (basis, monodromy) = (Matrix<double>.Build.DenseOfColumnVectors(trivial.Select(way => way.Normalize(2))), Monodromy(landed));
        return basis.ForAll(double.IsFinite) ? monodromy - (basis * basis.PseudoInverse() * monodromy) : monodromy * double.NaN;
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
}
