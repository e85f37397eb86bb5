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
    /// <summary>Whether it grows as it should, and is level at the equilibrium along each coordinate that is present.</summary>
    public bool IsWellFormed =>
        Enumerable.Range(Centre.Length, Monomial.Variables - Centre.Length).All(v => Bounded.Degree(v) == 0)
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

        // The factor is Π(1 + u)^m, times each coordinate's lift.
        Enclosed Pole(int i) => IsAbsent[i] ? 1 : u[i];
        Enclosed Lift(int i) => m[i] > 0 ? u[i] + 1 : 1;
        return
        [
            .. coordinates.Select(i => coordinates.Where(j => j != i).Aggregate(
                (Pole(i) * ((top.Derivative(i) * Lift(i)) - (m[i] * top))) + (((Linear[i] * Pole(i)) - Logarithmic[i]) * Lift(i) * bottom),
                (slope, j) => slope * (Pole(j) * Lift(j)))),
        ];
    }
}
