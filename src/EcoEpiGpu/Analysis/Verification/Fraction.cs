using Exact = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Rational>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// An exact rational function: a number times whole powers of polynomials. Keeping them apart lets terms share their denominators. Each
/// is a variable, or has no variable as a factor and 1 as its first coefficient. Immutable.
/// </summary>
internal sealed class Fraction
{
    private readonly Dictionary<Exact, int> factors;

    private Fraction(Rational scale, IEnumerable<(Exact Factor, int Power)> factors) => (Scale, this.factors) = (scale, factors
        .Where(_ => !scale.IsZero).AggregateBy(one => one.Factor, 0, (sum, one) => sum + one.Power).Where(one => one.Value != 0)
        .ToDictionary());

    public Rational Scale { get; }

    /// <summary>Whether it is just its <see cref="Scale"/>.</summary>
    public bool IsConstant => factors.Count == 0;

    public IEnumerable<Exact> Factors => factors.Keys;

    private IEnumerable<(Exact Factor, int Power)> Powers => factors.Select(one => (one.Key, one.Value));

    public static implicit operator Fraction(Rational number) => new(number, []);

    public static implicit operator Fraction(int number) => Rational.Of(number);

    public static Fraction operator *(Fraction a, Fraction b) => new(a.Scale * b.Scale, a.Powers.Concat(b.Powers));

    public static Fraction operator /(Fraction a, Fraction b) => a * b.Power(-1);

    public static Fraction operator -(Fraction a, Fraction b) => a + (-1 * b);

    public static Fraction operator +(Fraction a, Fraction b)
    {
        var shared = Shared([a, b]);
        return shared * Of((a / shared).Expanded() + (b / shared).Expanded());
    }

    public static Fraction Variable(int variable) => Of(Exact.Variable(variable));

    /// <summary>The fractions as numerators over one denominator, which is a product of their factors.</summary>
    public static (Exact[] Numerators, Exact Denominator) OverOne(params Fraction[] fractions)
    {
        var denominator = Shared([1, .. fractions]).Power(-1);
        return ([.. fractions.Select(fraction => (fraction * denominator).Expanded())], denominator.Expanded());
    }

    public Fraction Power(int n) => new(Scale.Power(n), Powers.Select(one => (one.Factor, checked(one.Power * n))));

    private static Fraction Of(Exact polynomial)
    {
        if (polynomial.IsZero)
            return 0;
        var variables = Enumerable.Range(0, Monomial.Variables);
        var rest = variables.Aggregate(polynomial, (sofar, v) => sofar.Reduced(v));
        var first = rest.Terms.MinBy(term => term.Powers.Bits).Coefficient;
        return new(
            first,
            [.. variables.Select(v => (Exact.Variable(v), polynomial.Order(v))),
                (rest * (Rational.Of(1) / first), rest.Terms.Count() > 1 ? 1 : 0)]);
    }

    // Each factor to the lowest power that any of them has.
    private static Fraction Shared(Fraction[] fractions) => new(Rational.Of(1), fractions.SelectMany(one => one.Factors).Distinct()
        .Select(factor => (factor, fractions.Min(one => one.factors.GetValueOrDefault(factor)))));

    private Exact Expanded() => Powers.Aggregate((Exact)Scale, (product, one) =>
        one.Power > sbyte.MaxValue ? throw UnprovableException.TooLarge : product * one.Factor.Power(one.Power));
}
