namespace EcoEpiGpu.Kernels.Graph.Symbolic;

/// <summary>
/// Multiplies expressions out, so that what follows from them does not depend on how they were written. The atoms are the
/// variables, and whatever is no polynomial: a function's value, a condition as 1 or 0, a sum that is divided by. For one thread.
/// </summary>
/// <param name="isAtom">Says of a node that it is to be kept whole.</param>
internal sealed class Expansion(Func<Expr, bool>? isAtom = null)
{
    /// <summary>A product with more terms than this is kept whole, which bounds the cost on any model.</summary>
    private const int MostTerms = 2000;

    private readonly List<Expr> atoms = [];
    private readonly Dictionary<Expr, int> numbers = [];
    private readonly Dictionary<Expr, Polynomial> expanded = [];
    private readonly Dictionary<Expr, Polynomial> divisors = [];

    public Expr this[int atom] => atoms[atom];

    public int NumberOf(Expr atom)
    {
        if (numbers.TryAdd(atom, atoms.Count))
            atoms.Add(atom);
        return numbers[atom];
    }

    public Polynomial Of(Expr expression)
    {
        foreach (var node in Traversal.InOrder([expression], expanded.ContainsKey))
            expanded[node] = Expand(node);
        return expanded[expression];
    }

    public Expr ToExpr(Polynomial polynomial) => Functions.Sum(polynomial.Terms.Select(ToExpr));

    public Expr ToExpr(Term term)
    {
        Expr above = 1, below = 1;
        for (int k = 0; k < term.Atoms.Length; k++)
        {
            var factor = Functions.Pow(atoms[term.Atoms[k]], Math.Abs(term.Powers[k]));
            (above, below) = term.Powers[k] > 0 ? (above * factor, below) : (above, below * factor);
        }
        return term.Coefficient * (above / below);
    }

    /// <summary>The sum of the terms' sizes. The polynomial's rounding error is a share of it.</summary>
    public Expr Gross(Polynomial polynomial) => Functions.Sum(polynomial.Terms.Select(term => Functions.Abs(ToExpr(term))));

    public Polynomial Reciprocal(Polynomial divisor)
    {
        if (divisor.Terms.Count < 2)
            return new Polynomial(divisor.Terms is [var only] ? only.Reciprocal : Term.Number(double.PositiveInfinity));

        // One spelling for each sum, so that 1/(2x + 2y) and 1/(y + x) share an atom.
        var scale = (divisor.Content * Term.Number(divisor.Terms[0].Coefficient)).Reciprocal;
        var sum = divisor * scale;
        var atom = ToExpr(sum);
        divisors[atom] = sum;
        return new Polynomial(scale * Term.Power(NumberOf(atom), -1));
    }

    /// <summary>Whether it is 0 whatever its atoms are, as x/(x + y) + y/(x + y) - 1 is.</summary>
    public bool IsZero(Polynomial polynomial) =>
        polynomial.Terms.Count == 0 || OverOneDenominator([polynomial]).Numerators[0].Terms.Count == 0;

    /// <summary>The polynomials as numerators over one product of the sums that they divide by, as far as their size allows.</summary>
    public (Polynomial[] Numerators, Term Denominator) OverOneDenominator(Polynomial[] polynomials)
    {
        var denominator = Term.Number(1);
        // A sum can hold only atoms that are older than itself.
        for (int atom = atoms.Count - 1; atom >= 0; atom--)
        {
            if (!divisors.TryGetValue(atoms[atom], out var sum))
                continue;
            var single = Term.Power(atom, 1);
            while (Array.Exists(polynomials, p => p.LowestPower(atom) < 0)
                && polynomials.Sum(p => p.Terms.Count) * sum.Terms.Count <= MostTerms)
            {
                polynomials = Array.ConvertAll(polynomials, p => new Polynomial(
                    p.Terms.SelectMany(term => term.PowerOf(atom) < 0 ? [term * single] : sum.Terms.Select(part => term * part))));
                denominator *= single;
            }
        }
        return (polynomials, denominator);
    }

    private Polynomial Expand(Expr node) => node.Op switch
    {
        _ when node.IsConstant => new Polynomial(Term.Number(node.Value)),
        _ when node.IsCondition => new Polynomial(),
        _ when isAtom?.Invoke(node) == true => Atom(node),
        Op.Add => expanded[node.A] + expanded[node.B],
        Op.Subtract => expanded[node.A] - expanded[node.B],
        Op.Negate => expanded[node.A] * Term.Number(-1),
        Op.Multiply when expanded[node.A].Terms.Count * expanded[node.B].Terms.Count <= MostTerms => expanded[node.A] * expanded[node.B],
        Op.Divide => expanded[node.A] * OneOver(node.B),
        Op.Select => (expanded[node.B] * Atom(Functions.Select(node.A, 1, 0))) + (expanded[node.C] * Atom(Functions.Select(node.A, 0, 1))),
        _ => Atom(node),
    };

    private Polynomial Atom(Expr node) => new(Term.Power(NumberOf(node), 1));

    // Factor by factor, so that each keeps an atom of its own.
    private Polynomial OneOver(Expr divisor)
    {
        var reciprocal = new Polynomial(Term.Number(1));
        for (; divisor.Op == Op.Multiply && isAtom?.Invoke(divisor) != true; divisor = divisor.A)
            reciprocal *= Reciprocal(expanded[divisor.B]);
        return reciprocal * Reciprocal(expanded[divisor]);
    }
}
