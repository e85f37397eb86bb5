using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Structure;

/// <summary>
/// Takes a rate apart into the gains and losses that its author would name. Brackets are multiplied out, so that I(βS - γ) has two
/// terms; but not those around what is left of a total, as in β(N - I - R)I or β(1 - I/N)I, which has one.
/// </summary>
/// <param name="states">The model's.</param>
/// <param name="infected">Some of those.</param>
/// <param name="domain">For algebra.</param>
internal sealed class SignedTerms(Expr[] states, Expr[] infected, Domain domain)
{
    /// <summary>A product that would have more terms than this is kept whole, which bounds the cost on any model.</summary>
    private const int MostTerms = 500;

    private readonly Dictionary<Expr, Term[]> found = [];

    /// <summary>They add up to the rate.</summary>
    public Term[] Of(Expr rate)
    {
        var moving = Traversal.Dependents([rate], states);
        foreach (var node in Traversal.InOrder([rate]).Where(node => !found.ContainsKey(node)))
            found[node] = moving.Contains(node) ? Split(node) : [new Term(node, node)];
        return found[rate];
    }

    private static Term[] Each(Term[] terms, Func<Expr, Expr> change) =>
        Array.ConvertAll(terms, term => new Term(change(term.Value), change(term.Sign)));

    private Term[] Split(Expr node) => node.Op switch
    {
        Op.Add => [.. found[node.A], .. found[node.B]],
        Op.Subtract => [.. found[node.A], .. Each(found[node.B], term => -term)],
        Op.Negate => Each(found[node.A], term => -term),
        Op.Multiply when found[node.A].Length * found[node.B].Length <= MostTerms =>
            [.. from a in Factor(node.A) from b in Factor(node.B) select new Term(a.Value * b.Value, a.Sign * b.Sign)],
        Op.Divide => Each(Factor(node.A), term => term / node.B),
        Op.Select =>
        [
            .. Each(found[node.B], term => Functions.Select(node.A, term, 0)),
            .. Each(found[node.C], term => Functions.Select(node.A, 0, term)),
        ],
        _ => [new Term(node, node)],
    };

    private Term[] Factor(Expr node) => IsRemainder(node) ? [new Term(node, 1)] : found[node];

    // One total, less some states with an infected one among them. A total that is a state has the weight of its parts.
    private bool IsRemainder(Expr sum)
    {
        var terms = found[sum];
        if (sum.Op != Op.Subtract && sum.Op != Op.Add)
            return false;
        bool IsTaken(Term term) => term.Value.DependsOn(states) && domain.Range(term.Sign).High <= 0;
        if (terms.Where(term => !IsTaken(term)).ToArray() is not [var total] || !terms.Any(t => IsTaken(t) && t.Value.DependsOn(infected)))
            return false;
        if (!total.Value.DependsOn(states))
            return true;
        var weights = Traversal.Substitute([.. terms.Select(term => term.Value)], states, Functions.Vector(states.Length, _ => 1));
        var own = weights[Array.IndexOf(terms, total)];
        return weights.Count(weight => domain.IsZero(weight + own)) == terms.Length - 1;
    }

    /// <param name="Value">With its sign.</param>
    /// <param name="Sign">The same without what is left of any total, which is taken to be positive.</param>
    public sealed record Term(Expr Value, Expr Sign);
}
