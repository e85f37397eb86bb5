using System.Numerics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>
/// The sets of species that can be present at rest. One that those present are sure to feed is present too, so the stages of a life cycle
/// or of an infection come and go as one. A set has a bit for each state.
/// </summary>
internal static class Presence
{
    /// <summary>Each further species that is free to be absent doubles the sets. More could not be searched in reasonable time.</summary>
    private const int MostFree = 14;

    /// <summary>Those with fewer species first.</summary>
    /// <exception cref="InputException">There are too many.</exception>
    public static BigInteger[] Sets(Balance balance)
    {
        var domain = balance.Model.Structure.Domain;
        int[] species = [.. Enumerable.Range(0, balance.Size).Where(i => balance.IsSpecies[i])];

        // A feed that stops only at the very end of an axis is counted on if there is no other way.
        var sets = Closed(species, [.. Feeds(balance, species, factor => domain.Range(factor).Low > 0)])
            ?? Closed(species, [.. Feeds(balance, species, factor => domain.AtGenericPoint([factor])[0] > 0)])
            ?? throw new InputException(
                $"{species.Length} species can be present or absent in too many ways to search; the limit is {MostFree} that come and go "
                + "on their own. List under 'species' only the states that can die out.");
        return [.. sets.OrderBy(BigInteger.PopCount).ThenBy(set => set)];
    }

    // Where nothing takes from a species at zero, each term of its rate there is a feed, with the species that it needs.
    private static IEnumerable<(BigInteger Needs, int Fed)> Feeds(Balance balance, int[] species, Func<Expr, bool> isPositive)
    {
        var (domain, algebra) = (balance.Model.Structure.Domain, new Expansion());
        Expr[] signed = [.. balance.Inputs.Take(balance.Size).Where((_, i) => !balance.IsSpecies[i])];
        foreach (int i in species)
        {
            var inflow = balance.Rates[i].Substitute(balance.Inputs[i], 0);
            if (inflow.DependsOn(signed) || !domain.IsNonNegative(inflow))
                continue;
            Polynomial.Group[] terms = [.. algebra.Of(inflow).GroupBy(atom => domain.Varies(algebra[atom]))];
            if (!terms.All(term => domain.IsNonNegative(algebra.ToExpr(term.Coefficient) * algebra.ToExpr(term.Product))))
                continue;
            foreach (var (product, coefficient) in terms)
            {
                int[] needs = [.. product.Atoms.Where(atom => product.PowerOf(atom) > 0)
                    .Select(atom => Array.IndexOf(balance.Inputs, algebra[atom]))];
                if (!needs.Contains(-1) && isPositive(algebra.ToExpr(coefficient)))
                    yield return (needs.Aggregate(BigInteger.Zero, (set, j) => set | (BigInteger.One << j)), i);
            }
        }
    }

    private static HashSet<BigInteger>? Closed(int[] species, (BigInteger Needs, int Fed)[] feeds)
    {
        BigInteger Close(BigInteger set)
        {
            for (BigInteger before = ~set; before != set;)
            {
                before = set;
                foreach (var (needs, fed) in feeds)
                    set |= (needs & set) == needs ? BigInteger.One << fed : 0;
            }
            return set;
        }

        HashSet<BigInteger> sets = [Close(0)];
        for (var open = new Queue<BigInteger>(sets); open.TryDequeue(out BigInteger set) && sets.Count <= 1 << MostFree;)
        {
            foreach (BigInteger larger in species.Select(i => Close(set | (BigInteger.One << i))).Where(sets.Add))
                open.Enqueue(larger);
        }
        return sets.Count <= 1 << MostFree ? sets : null;
    }
}
