using Enclosed = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Interval>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// V = Σ b (u - 1) - Σ a log u + P(d), with u = y/y* and d = (u - 1)/(u + 1) for each coordinate y. For one that is absent at the
/// equilibrium, u = y/scale, d = u/(u + 1), and the terms are just b u. As d is bounded, V grows without bound towards infinity and towards
/// each face that lacks a coordinate which is present. With a = b and P = 0 it is Volterra's function.
/// </summary>
/// <param name="Centre">y*, to rounding. The function itself has the exact equilibrium. For an absent coordinate, its scale.</param>
/// <param name="IsAbsent">For each coordinate.</param>
/// <param name="Logarithmic">a, for each coordinate.</param>
/// <param name="Linear">b, for each coordinate.</param>
/// <param name="Bounded">P.</param>
internal sealed record LyapunovFunction(double[] Centre, bool[] IsAbsent, int[] Logarithmic, int[] Linear, Polynomial<Rational> Bounded)
{
    /// <summary>Further terms c (r - 1 - log r), each in the ratio r of two coordinates' u. They are never negative.</summary>
    public (int Top, int Bottom, int Weight)[] Ratios { get; init; } = [];

    /// <summary>Whether it grows as it should, and is level at the equilibrium along each coordinate that is present.</summary>
    public bool IsWellFormed =>
        Enumerable.Range(Centre.Length, Monomial.Variables - Centre.Length).All(v => Bounded.Degree(v) == 0)
        && Ratios.All(ratio => ratio.Weight >= 0 && !IsAbsent[ratio.Top] && !IsAbsent[ratio.Bottom])
        && Enumerable.Range(0, Centre.Length).All(i => Centre[i] > 0 && Linear[i] > 0 && (IsAbsent[i]
            ? Logarithmic[i] == 0
            : Logarithmic[i] > 0 && Bounded[Monomial.Of(i)] == Rational.Of(2) * Rational.Of(Logarithmic[i] - Linear[i])));

    /// <summary>Each ∂V/∂u, all times the same positive polynomial.</summary>
    public Enclosed[] Gradient()
    {
        // P = top/Π(1 + u)^m, where m is the degree in that d.
        var coordinates = Enumerable.Range(0, Centre.Length);
        Enclosed[] u = [.. coordinates.Select(Enclosed.Variable)];
        int[] m = [.. coordinates.Select(Bounded.Degree)];
        var top = coordinates.Aggregate(
            Bounded.Convert(coefficient => coefficient.Bounds), (p, i) => p.Substitute(i, IsAbsent[i] ? u[i] : u[i] - 1, u[i] + 1, m[i]));
        var bottom = coordinates.Aggregate((Enclosed)1, (product, i) => product * (u[i] + 1).Power(m[i]));

        // The factor is Π(1 + u)^m, times each coordinate's pole and lift.
        Enclosed Pole(int i) => IsAbsent[i] ? 1 : u[i];
        Enclosed Lift(int i) => m[i] > 0 ? u[i] + 1 : 1;
        Enclosed Others(int i, Enclosed slope) =>
            coordinates.Where(j => j != i).Aggregate(slope, (sofar, j) => sofar * (Pole(j) * Lift(j)));
        Enclosed[] gradient =
        [
            .. coordinates.Select(i => Others(
                i, (Pole(i) * ((top.Derivative(i) * Lift(i)) - (m[i] * top)))
                    + (((Linear[i] * Pole(i)) - Logarithmic[i]) * Lift(i) * bottom))),
        ];

        // A ratio adds ±c (r - 1)/u to the slopes of its two coordinates, and its denominator to the factor.
        foreach (var (above, below, weight) in Ratios)
        {
            var excess = weight * (u[above] - u[below]) * bottom;
            gradient = [.. gradient.Select((slope, i) =>
                (slope * u[below]) + Others(i, ((i == above ? 1 : 0) - (i == below ? 1 : 0)) * Lift(i) * excess))];
            bottom *= u[below];
        }
        return gradient;
    }
}
