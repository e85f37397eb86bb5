using EcoEpiGpu.Reference.Roots;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>A point of a curve: its coordinates, its unit tangent, and what is there.</summary>
internal sealed record Node<T>(Vector At, Vector Tangent, T Value)
{
    /// <summary>How fast the last axis changes along the curve. It changes sign at a fold.</summary>
    public double Heading => Tangent[Tangent.Count - 1];

    public Node<T> Reversed => this with { Tangent = -Tangent };

    public double DistanceTo(Node<T> other) => (At - other.At).L2Norm();
}

/// <summary>One equation near a point: its residual and its gradient.</summary>
internal readonly record struct Linear(double Residual, double[] Gradient);

/// <summary>How a kind of curve is followed. Lengths are in its coordinates, where 1 is about a factor of e.</summary>
/// <param name="Tolerance">The correction at which a point counts as on the curve.</param>
/// <param name="ShortestStep">Where a shorter step would be needed, the curve ends.</param>
/// <param name="Stall">A curve ends where the axes move by less than this for each unit of its length.</param>
/// <param name="StepsAcross">The fewest steps in which it may cross an axis.</param>
/// <param name="MostNodes">In each direction.</param>
internal sealed record Pace(double Tolerance, double ShortestStep, double Stall, int StepsAcross, int MostNodes);

/// <summary>The solutions of n equations in n + 1 coordinates, of which the last are those of the free axes.</summary>
/// <param name="axes">The axes that vary.</param>
/// <param name="basePoint">The values of those that do not.</param>
/// <param name="pace">How it is followed.</param>
internal abstract class Curve<T>(AxisRange[] axes, double[] basePoint, Pace pace)
    where T : class
{
    private const int MostCorrections = 10;

    /// <summary>A longer correction than this has left the neighbourhood in which Newton's method means anything.</summary>
    private const double WildCorrection = 2;

    public AxisRange[] Axes => axes;

    public Pace Pace => pace;

    /// <summary>A direction along one coordinate.</summary>
    public static Vector Along(int coordinate, int size) => Vector.Build.Dense(size, i => i == coordinate ? 1 : 0);

    /// <summary>The point of the curve in the plane through a guess. Its tangent is on the side of the plane's normal.</summary>
    public Node<T>? Correct(Vector guess, Vector normal)
    {
        var correction = new Correction(this, guess, normal);
        return Newton.Solve(ref correction, guess.Count, MostCorrections)
            && Tangent(correction.Equations, normal) is { } tangent && Describe(correction.At) is { } value
                ? new Node<T>(correction.At, tangent.Normalize(2), value)
                : null;
    }

    /// <summary>The direction of the curve close to a point, in either sense. Null where the equations cannot be evaluated.</summary>
    public Vector? TangentNear(Vector at) => Linearise(at) is { } equations
        ? Enumerable.Range(0, at.Count).Select(j => Tangent(equations, Along(j, at.Count)))
            .OfType<Vector>().MinBy(tangent => tangent.L2Norm())?.Normalize(2)
        : null;

    /// <summary>The part of a point or a direction that lies in the free axes.</summary>
    public Vector InAxes(Vector vector) => vector.SubVector(vector.Count - axes.Length, axes.Length);

    /// <summary>How fast the axes change along the curve.</summary>
    public double Advance(Node<T> node) => InAxes(node.Tangent).AbsoluteMaximum();

    /// <summary>Whether a point is within the range of each free axis.</summary>
    public bool Contains(Vector at) => axes.Zip(InAxes(at)).All(free => free.Second >= free.First.Low && free.Second <= free.First.High);

    /// <summary>Whether a point is at an end of an axis.</summary>
    public bool IsAtEdge(Vector at) => axes.Zip(InAxes(at)).Any(free => free.Second <= free.First.Low || free.Second >= free.First.High);

    /// <summary>A limit of the curve's own on the next step.</summary>
    public virtual double LongestStep(Node<T> node) => double.PositiveInfinity;

    /// <summary>Whether there is no use in going beyond a step.</summary>
    public virtual bool Ends(Node<T> from, Node<T> to) => false;

    /// <summary>A function's value and its gradient, by central differences.</summary>
    protected static Linear Differenced(Func<Vector, double> function, Vector at)
    {
        const double Nudge = 1e-5;
        double Slope(int j) => (function(at + (Nudge * Along(j, at.Count))) - function(at - (Nudge * Along(j, at.Count)))) / (2 * Nudge);
        return new Linear(function(at), [.. Enumerable.Range(0, at.Count).Select(Slope)]);
    }

    /// <summary>A row for each equation.</summary>
    protected static Matrix<double> Gradients(Linear[] equations) =>
        Matrix<double>.Build.DenseOfRowArrays(equations.Select(equation => equation.Gradient));

    /// <summary>The value of each of the model's axes.</summary>
    protected double[] PointAt(Vector at)
    {
        double[] point = [.. basePoint];
        foreach (var (k, axis) in axes.Index())
            point[axis.Index] = axis.ValueAt(at[at.Count - axes.Length + k]);
        return point;
    }

    /// <summary>Null where the equations cannot be evaluated.</summary>
    protected abstract Linear[]? Linearise(Vector at);

    /// <summary>What is at the point that was just corrected. Null if it is not of the curve's kind after all.</summary>
    protected abstract T? Describe(Vector at);

    // The one whose part along the normal is 1.
    private static Vector? Tangent(Linear[] equations, Vector normal)
    {
        double[] matrix = [.. equations.SelectMany(equation => equation.Gradient), .. normal],
            right = [.. Along(equations.Length, normal.Count)];
        LinearSystem.Equilibrate(matrix, right);
        return LinearSystem.Solve(matrix, right) > 0 && right.All(double.IsFinite) ? Vector.Build.Dense(right) : null;
    }

    /// <summary>The way back to the curve, within a plane.</summary>
    private sealed class Correction(Curve<T> curve, Vector guess, Vector normal) : INewtonProblem
    {
        private double before = double.PositiveInfinity;
        private int steps;

        public Vector At { get; private set; } = guess;

        public Linear[] Equations { get; private set; } = [];

        public double Singular => 0;

        public bool Linearise(Span<double> jacobian, Span<double> values)
        {
            if (curve.Linearise(At) is not { } equations)
                return false;
            Equations = equations;
            equations.SelectMany(equation => equation.Gradient).Concat(normal).ToArray().CopyTo(jacobian);
            equations.Select(equation => equation.Residual).Append(0).ToArray().CopyTo(values);
            LinearSystem.Equilibrate(jacobian, values);
            return true;
        }

        public Search Move(NewtonStep step)
        {
            if (step.Neutral.Length > 0 || step.Size > WildCorrection || (++steps > 3 && step.Size > before))
                return Search.Failed;

            // A coordinate that is held must stay exact: it may be the very end of an axis.
            At += Vector.Build.Dense(step.Change.ToArray()).MapIndexed((i, change) => Math.Abs(normal[i]) == 1 ? 0 : change);
            before = step.Size;
            return before < curve.Pace.Tolerance ? Search.Found : Search.GoesOn;
        }
    }
}
