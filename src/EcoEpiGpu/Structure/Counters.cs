using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>States that only keep a tally, such as cumulative cases, catch or doses.</summary>
internal static class Counters
{
    /// <summary>A rate that is negative by less than this share of the flows in it is the integrator's error.</summary>
    private const double Noise = 1e-6;

    /// <summary>Those of the candidates on which no rate depends, that are in no total, and that can rise.</summary>
    public static int[] Among(IEnumerable<int> candidates, Expr[] states, Expr[] rates, Domain domain, ConservedTotals totals)
    {
        var used = Traversal.InOrder(rates).ToHashSet();
        return [.. candidates.Where(
            i => !used.Contains(states[i]) && !totals.IsCompartment(states[i]) && !domain.IsNonNegative(-rates[i]))];
    }

    /// <summary>The event that shows a counter to be none. Null if algebra proves that it never falls.</summary>
    public static Event? Falling(Domain domain, Expr counter, Expr rate)
    {
        var algebra = new Expansion();
        return domain.IsNonNegative(rate) ? null
            : new Event(EventKind.CounterFalls, counter, rate < -Noise * algebra.Gross(algebra.Of(rate)));
    }
}
