namespace EcoEpiGpu.Analysis.Verification;

/// <summary>The powers of up to <see cref="Variables"/> variables, a byte for each.</summary>
internal readonly record struct Monomial(ulong Bits)
{
    public const int Variables = 8;

    public int this[int variable] => (int)(Bits >> (8 * variable)) & 0xFF;

    public static Monomial operator *(Monomial a, Monomial b) =>
        ((a.Bits + b.Bits) & 0x8080_8080_8080_8080) == 0 ? new(a.Bits + b.Bits) : throw UnprovableException.TooLarge;

    public static Monomial Of(int variable) => new(1UL << (8 * variable));

    public Monomial With(int variable, int power) => new((Bits & ~(0xFFUL << (8 * variable))) | ((ulong)power << (8 * variable)));

    // The two halves of the bits would otherwise cancel.
    public override int GetHashCode() => (int)((Bits * 0x9E3779B97F4A7C15) >> 32);
}

/// <summary>A sum of unlike terms, none of them 0. Immutable.</summary>
internal sealed class Polynomial<T> : IEquatable<Polynomial<T>>
    where T : struct, ICoefficient<T>
{
    /// <summary>A product of more pairs of terms would take over a second.</summary>
    private const int MostPairs = 4_000_000;

    private readonly Dictionary<Monomial, T> terms = [];

    public Polynomial(params IEnumerable<(Monomial Powers, T Coefficient)> summands)
    {
        foreach (var (powers, coefficient) in summands)
            terms[powers] = terms.TryGetValue(powers, out var sum) ? sum + coefficient : coefficient;
        foreach (var (powers, _) in terms.Where(term => term.Value.IsZero))
            terms.Remove(powers);
    }

    public IEnumerable<(Monomial Powers, T Coefficient)> Terms => terms.Select(term => (term.Key, term.Value));

    public bool IsZero => terms.Count == 0;

    /// <summary>The coefficient of a monomial.</summary>
    public T this[Monomial powers] => terms.TryGetValue(powers, out var coefficient) ? coefficient : T.Of(0);

    public static implicit operator Polynomial<T>(T constant) => new((default, constant));

    public static implicit operator Polynomial<T>(int constant) => T.Of(constant);

    public static Polynomial<T> operator +(Polynomial<T> a, Polynomial<T> b) => new(a.Terms.Concat(b.Terms));

    public static Polynomial<T> operator -(Polynomial<T> a, Polynomial<T> b) => a + (-1 * b);

    public static Polynomial<T> operator *(Polynomial<T> a, Polynomial<T> b) => (long)a.terms.Count * b.terms.Count > MostPairs
        ? throw UnprovableException.TooLarge
        : new(a.terms.SelectMany(_ => b.terms, (left, right) => (left.Key * right.Key, left.Value * right.Value)));

    public static Polynomial<T> Variable(int variable) => new((Monomial.Of(variable), T.Of(1)));

    public Polynomial<T> Power(int n) => n == 0 ? 1 : this * Power(n - 1);

    public int Degree(int variable) => terms.Keys.Select(powers => powers[variable]).DefaultIfEmpty().Max();

    /// <summary>The highest power of a variable that divides it.</summary>
    public int Order(int variable) => terms.Keys.Select(powers => powers[variable]).DefaultIfEmpty().Min();

    /// <summary>Divided by that power.</summary>
    public Polynomial<T> Reduced(int variable) => Order(variable) is > 0 and var order
        ? new(Terms.Select(term => (term.Powers.With(variable, term.Powers[variable] - order), term.Coefficient)))
        : this;

    public Polynomial<T> Derivative(int variable) => new(
        from term in Terms
        let power = term.Powers[variable]
        where power > 0
        select (term.Powers.With(variable, power - 1), term.Coefficient * T.Of(power)));

    /// <summary>With top/bottom in a variable's place, times bottom to a power that is at least the variable's degree.</summary>
    public Polynomial<T> Substitute(int variable, Polynomial<T> top, Polynomial<T> bottom, int power)
    {
        Polynomial<T>[] images = [.. Enumerable.Range(0, Degree(variable) + 1).Select(k => top.Power(k) * bottom.Power(power - k))];
        return new(terms.SelectMany(
            term => images[term.Key[variable]].terms, (term, part) => (term.Key.With(variable, 0) * part.Key, term.Value * part.Value)));
    }

    public T At(T[] values)
    {
        var sum = T.Of(0);
        foreach (var (powers, coefficient) in terms)
        {
            var product = coefficient;
            for (int v = 0; v < values.Length; v++)
            {
                for (int k = 0; k < powers[v]; k++)
                    product *= values[v];
            }
            sum += product;
        }
        return sum;
    }

    public Polynomial<TOther> Convert<TOther>(Func<T, TOther> convert)
        where TOther : struct, ICoefficient<TOther> => new(Terms.Select(term => (term.Powers, convert(term.Coefficient))));

    public bool Equals(Polynomial<T>? other) =>
        other?.terms.Count == terms.Count && terms.All(term => other[term.Key].Equals(term.Value));

    public override bool Equals(object? obj) => Equals(obj as Polynomial<T>);

    public override int GetHashCode() => terms.Keys.Aggregate(0, (hash, powers) => hash ^ powers.GetHashCode());
}
