using System.Collections.Concurrent;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// A piece of the half-line from 0 to infinity, as the image of the whole under s → (a + b s)/(c + d s). No coefficient is negative, so
/// substituting it keeps the order of polynomials' coefficients, and a lower bound stays one.
/// </summary>
internal sealed class Piece(double a, double b, double c, double d)
{
    private readonly ConcurrentDictionary<int, double[]> matrices = [];

    /// <summary>From 0 to 1, at the same pace in s/(1 + s).</summary>
    public static Piece LowerHalf { get; } = new(0, 0.5, 1, 0.5);

    /// <summary>From 1 to infinity, likewise.</summary>
    public static Piece UpperHalf { get; } = new(0.5, 1, 0.5, 0);

    /// <summary>From 0 to 1, with no shrinking near 0.</summary>
    public static Piece BelowOne { get; } = new(0, 1, 1, 1);

    /// <summary>The whole, from infinity to 0.</summary>
    public static Piece Reversed { get; } = new(1, 0, 0, 1);

    public double At(double s) => (a + (b * s)) / (c + (d * s));

    public Quotient Of(int variable)
    {
        var s = Polynomial<Interval>.Variable(variable);
        return new((Interval)a + ((Interval)b * s), (Interval)c + ((Interval)d * s));
    }

    /// <summary>Row k has the coefficients of (a + b s)^k (c + d s)^(degree - k).</summary>
    public double[] Matrix(int degree) => matrices.GetOrAdd(degree, _ =>
    [
        .. Enumerable.Range(0, degree + 1).SelectMany(k => Enumerable.Range(0, degree).Aggregate(
            (double[])[1], (product, factor) => factor < k ? Times(product, a, b) : Times(product, c, d))),
    ]);

    private static double[] Times(double[] p, double constant, double slope) =>
        [.. p.Append(0).Zip(p.Prepend(0), (same, lower) => (constant * same) + (slope * lower))];
}
