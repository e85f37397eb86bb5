using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Models;

namespace EcoEpiGpu.Structure;

/// <summary>
/// The values that a model's variables can take, and what algebra proves of an expression over all of them. An axis keeps to its
/// range, a signed state or a noise may be anything, and time and the other states are non-negative.
/// </summary>
internal sealed record Domain
{
    /// <summary>Its multiples have fractional parts that no model's numbers coincide with.</summary>
    private const double GoldenRatio = 0.6180339887498949;

    private readonly Expr[] states, starts, noises;
    private readonly Bounds[] ranges, startRanges;
    private readonly Origin[] sample;
    private readonly Delay[] delays;

    public Domain(Model model)
    {
        (states, Axes, sample) = (model.Equations.States, model.Equations.Axes, model.Sample);
        (delays, starts, noises) = (model.Equations.Delays, model.Equations.Starts, model.Equations.Noise.Variables);
        startRanges = [.. starts.Select((_, k) => new Bounds(model.Starts.Points.Min(x => x[k]), model.Starts.Points.Max(x => x[k])))];
        ranges = [.. model.Axes.Select(axis => new Bounds(axis.Bounds.Low, axis.Bounds.High))];
        Typical = new double[states.Length];
        double largest = 0;
        for (int i = 0; i < Typical.Length; i++)
        {
            foreach (var origin in sample)
                Typical[i] = double.IsFinite(origin.Start[i]) ? Math.Max(Typical[i], Math.Abs(origin.Start[i])) : Typical[i];
            largest = Math.Max(largest, Typical[i]);
        }
        for (int i = 0; i < Typical.Length; i++)
            Typical[i] = (Typical[i] > 0 ? Typical[i] : largest > 0 ? largest : 1) * (0.5 + Generic(i + 1));
    }

    public Expr[] Axes { get; }

    /// <summary>The states that may be negative.</summary>
    public Expr[] Signed { get; init; } = [];

    /// <summary>A positive state of about the starts' size, with nothing special about it.</summary>
    public double[] Typical { get; }

    /// <summary>The k-th of a sequence of numbers between 0 and 1 with nothing special about them.</summary>
    public static double Generic(int k) => k * GoldenRatio % 1;

    /// <summary>Whether an expression changes along a trajectory, rather than only from cell to cell.</summary>
    public bool Varies(Expr expression) => expression.Op == Op.Variable ? Array.IndexOf(Axes, expression) < 0
        : Traversal.InOrder([expression]).Exists(node => node.Op == Op.Variable && Varies(node));

    public Bounds Range(Expr expression) => new BoundsTape([expression]).Evaluate(RangeOf)[0];

    /// <summary>Of a formula of the axes and of the ranges under <c>[starts]</c>.</summary>
    public bool IsNeverZeroAtStart(Expr expression) => new BoundsTape([expression]).Evaluate(variable =>
        Array.IndexOf(starts, variable) is >= 0 and var k ? startRanges[k] : RangeOf(variable))[0] is { Low: > 0 } or { High: < 0 };

    /// <summary>False where it cannot be proved, which does not say that it is ever negative.</summary>
    public bool IsNonNegative(Expr expression) => Range(expression).Low >= 0 || Range(Expanded(expression)).Low >= 0;

    public bool IsNeverZero(Expr expression) => Range(expression) is { Low: > 0 } or { High: < 0 };

    public bool IsZero(Expr expression) => Range(expression) is { Low: 0, High: 0 }
        || (!expression.IsConstant && MayCancel(expression) && new Expansion() is var algebra && algebra.IsZero(algebra.Of(expression)));

    public Expr InCell(Expr expression, double[] point) =>
        Traversal.Substitute([expression], Axes, Functions.Vector(Axes.Length, k => point[k]))[0];

    /// <summary>The values at the typical state, in the k-th of a sequence of cells with nothing special about them.</summary>
    public double[] AtGenericPoint(IReadOnlyList<Expr> expressions, int k = 0) => Evaluate(expressions, [GenericPoint(k)])[0];

    /// <summary>Over the whole sweep, at the typical state but for one that has the bounds given.</summary>
    public Bounds[] AtTypicalState(BoundsTape tape, Expr? state = null, Bounds? value = null) => tape.Evaluate(variable =>
        variable == state && value is not null ? value
        : Array.IndexOf(Axes, variable) is >= 0 and var axis ? ranges[axis]
        : new(TypicalOf(variable), TypicalOf(variable)));

    public double[] GenericPoint(int k = 0)
    {
        var point = new double[ranges.Length];
        for (int d = 0; d < point.Length; d++)
            point[d] = ranges[d].Low + ((ranges[d].High - ranges[d].Low) * Generic(7 + (3 * d) + (100 * k)));
        return point;
    }

    /// <summary>
    /// The values at the typical state, in cells from all over the sweep. It shows where a formula has a pole, never its sign.
    /// </summary>
    public double[][] AcrossSweep(IReadOnlyList<Expr> expressions) =>
        Evaluate(expressions, Array.ConvertAll(sample, origin => origin.Point));

    // Multiplying out is dear, and nearly always one value shows that there is no need.
    private static bool MayCancel(Expr expression)
    {
        int k = 0;
        Bounds Anywhere(Expr variable) => new(0.5 + Generic(++k), 0.5 + Generic(k));
        return new BoundsTape([expression], 10 * Polynomial.Rounding).Evaluate(Anywhere)[0] is not ({ Low: > 0 } or { High: < 0 });
    }

    private static Expr Expanded(Expr expression)
    {
        var algebra = new Expansion();
        return algebra.ToExpr(algebra.Of(expression));
    }

    private Bounds RangeOf(Expr variable) => Array.IndexOf(Axes, variable) is >= 0 and var axis ? ranges[axis]
        : Array.IndexOf(Signed, variable) >= 0 || Array.IndexOf(Signed, Present(variable)) >= 0 || noises.Contains(variable) ? Bounds.Any
        : Bounds.NonNegative;

    // A delayed state takes the values that it has now.
    private Expr Present(Expr variable) =>
        Array.Find(delays, delay => delay.Variable == variable) is { } past ? states[past.State] : variable;

    private double TypicalOf(Expr variable) =>
        Array.IndexOf(states, Present(variable)) is >= 0 and var state ? Typical[state] : GoldenRatio;

    private double[][] Evaluate(IReadOnlyList<Expr> expressions, double[][] points)
    {
        var variables = Traversal.InOrder(expressions).FindAll(node => node.Op == Op.Variable);
        var tape = new Tape(variables, expressions);
        return Array.ConvertAll(points, point =>
        {
            var inputs = new double[variables.Count];
            for (int k = 0; k < inputs.Length; k++)
                inputs[k] = Array.IndexOf(Axes, variables[k]) is >= 0 and var axis ? point[axis] : TypicalOf(variables[k]);
            return tape.Evaluate(inputs);
        });
    }
}
