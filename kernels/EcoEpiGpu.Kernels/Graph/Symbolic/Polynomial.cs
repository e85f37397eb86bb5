namespace EcoEpiGpu.Kernels.Graph.Symbolic;

/// <summary>A sum of unlike terms, in order. Immutable.</summary>
internal sealed class Polynomial
{
    /// <summary>A coefficient below this share of what cancelled in it is rounding, and so is 0.</summary>
    public const double Rounding = 1e-13;

    public Polynomial(params IEnumerable<Term> terms) => Collect(terms.Order(Comparer<Term>.Create(Term.Compare)));

    // Long sums are built a term at a time, and merging spares a sort for each.
    private Polynomial(List<Term> first, List<Term> second)
    {
        var merged = new Term[first.Count + second.Count];
        for (int i = 0, j = 0; i + j < merged.Length;)
            merged[i + j] = j == second.Count || (i < first.Count && Term.Compare(first[i], second[j]) <= 0) ? first[i++] : second[j++];
        Collect(merged);
    }

    public List<Term> Terms { get; } = [];

    /// <summary>The highest power of each atom that divides every term.</summary>
    public Term Content
    {
        get
        {
            var content = Term.Number(1);
            var seen = new HashSet<int>();
            foreach (var term in Terms)
            {
                foreach (int atom in term.Atoms)
                    content = seen.Add(atom) ? content * Term.Power(atom, LowestPower(atom)) : content;
            }
            return content;
        }
    }

    public static Polynomial operator +(Polynomial a, Polynomial b) => new(a.Terms, b.Terms);

    public static Polynomial operator -(Polynomial a, Polynomial b) => a + (b * Term.Number(-1));

    public static Polynomial operator *(Polynomial a, Term b) => new(a.Terms.Select(term => term * b));

    public static Polynomial operator *(Polynomial a, Polynomial b) =>
        new(a.Terms.SelectMany(left => b.Terms.Select(right => left * right)));

    /// <summary>The polynomial as a sum over the products of some atoms, each with a coefficient in the other atoms.</summary>
    public IEnumerable<Group> GroupBy(Func<int, bool> isChosen) => Terms
        .GroupBy(term => term.Part(isChosen), Alike)
        .Select(like => new Group(like.Key, new Polynomial(like) * like.Key.Reciprocal));

    /// <summary>Synthetic division by <c>root - atom</c>, where the root does not hold the atom.</summary>
    public (Polynomial Quotient, Polynomial Remainder) DivideBy(Polynomial root, int atom)
    {
        Polynomial quotient = new(), remainder = this, divisor = root - new Polynomial(Term.Power(atom, 1));
        int highest = Terms.Count == 0 ? 0 : Terms.Max(term => term.PowerOf(atom));
        for (int power = highest; power > Math.Min(0, LowestPower(atom)); power--)
        {
            var step = new Polynomial(remainder.Terms.Where(term => term.PowerOf(atom) == power))
                * (Term.Number(-1) * Term.Power(atom, -1));
            (quotient, remainder) = (quotient + step, remainder - (step * divisor));
        }
        return (quotient, remainder);
    }

    public int LowestPower(int atom)
    {
        int lowest = int.MaxValue;
        foreach (var term in Terms)
            lowest = Math.Min(lowest, term.PowerOf(atom));
        return lowest;
    }

    /// <summary>Holds terms equal that differ only in their numbers.</summary>
    public static IEqualityComparer<Term> Alike { get; } = EqualityComparer<Term>.Create(
        (a, b) => a is not null && b is not null && Term.Compare(a, b) == 0,
        term => term.Atoms.Length == 0 ? 0 : (term.Atoms[0] * 997) + (term.Atoms[^1] * 31) + term.Powers[0]);

    private void Collect(IEnumerable<Term> inOrder)
    {
        foreach (var term in inOrder)
        {
            if (Terms is [.., var like] && Term.Compare(like, term) == 0)
                Terms[^1] = new Term(like.Coefficient + term.Coefficient, like.Gross + term.Gross, term.Atoms, term.Powers);
            else
                Terms.Add(term);
        }
        Terms.RemoveAll(term => double.IsFinite(term.Coefficient) && Math.Abs(term.Coefficient) <= Rounding * term.Gross);
    }

    public sealed record Group(Term Product, Polynomial Coefficient);
}
