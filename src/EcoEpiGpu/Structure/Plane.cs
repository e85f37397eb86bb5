using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>Where level - Σ weight·state is zero. The first weight is 1, so that a plane has one spelling.</summary>
/// <param name="States">In the order of the equations.</param>
/// <param name="Weights">Over the axes.</param>
/// <param name="Level">Over the axes.</param>
internal sealed record Plane(Expr[] States, Expr[] Weights, Expr Level)
{
    public Expr Height => Level - Functions.Sum(States.Select((state, k) => Weights[k] * state));

    /// <summary>The first state, on the plane, in terms of the others.</summary>
    public Expr Root => Level - Functions.Sum(States.Select((state, k) => Weights[k] * state).Skip(1));

    /// <summary>
    /// The plane on which a polynomial vanishes, once common factors are taken out. Null if there is none, or it is a face.
    /// </summary>
    public static Plane? Of(Polynomial polynomial, Expr[] states, Expansion algebra, Domain domain)
    {
        if (polynomial.Terms.Count < 2)
            return null;
        var coefficients = new Polynomial?[states.Length + 1];
        foreach (var (product, coefficient) in (polynomial * polynomial.Content.Reciprocal).GroupBy(atom => domain.Varies(algebra[atom])))
        {
            int i = product.Atoms.Length == 0 ? states.Length : product.Powers is [1] ? Array.IndexOf(states, algebra[product.Atoms[0]])
                : -1;
            if (i < 0)
                return null;
            coefficients[i] = coefficient;
        }
        if (coefficients.OfType<Polynomial>().ToArray() is not [var first, .. { Length: > 0 } others])
            return null;

        Expr[] involved = [.. states.Where((_, i) => coefficients[i] is not null)];
        Expr[] scaled = [1, .. others.Select(coefficient => algebra.ToExpr(coefficient * algebra.Reciprocal(first)))];
        return new Plane(involved, scaled[..involved.Length], scaled.Length > involved.Length ? -scaled[^1] : 0);
    }

    /// <summary>A polynomial as a multiple of the height, plus a remainder that has no terms if it vanishes on the plane.</summary>
    public (Polynomial Quotient, Polynomial Remainder) Divide(Polynomial polynomial, Expansion algebra)
    {
        var (root, pivot) = (algebra.Of(Root), algebra.NumberOf(States[0]));
        var (quotient, remainder) = polynomial.DivideBy(root, pivot);
        if (algebra.IsZero(remainder))
            return (quotient, new());

        // The first state may also hide in a sum that is divided by.
        var (numerators, denominator) = algebra.OverOneDenominator([polynomial]);
        return denominator.Atoms.Length > 0 && numerators[0].DivideBy(root, pivot) is var (above, left) && algebra.IsZero(left)
            ? (above * denominator.Reciprocal, new())
            : (quotient, remainder);
    }
}
