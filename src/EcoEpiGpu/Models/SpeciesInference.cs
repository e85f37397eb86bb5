using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>Finds the states that start non-negative and that the equations keep so.</summary>
internal static class SpeciesInference
{
    private const double Cancellation = Containment.Cancellation;

    public static bool[] Infer(Equations equations, Probes probes)
    {
        bool[] candidates = [.. equations.States.Select((_, i) => probes.Initial.All(start => start[i] >= 0))];
        bool[] species = Among(equations, probes, candidates, []);
        if (species.SequenceEqual(candidates) || (candidates.All(c => c) && ShareATotal(equations, probes)))
            return candidates;

        // Whether a total holds its parts may rest on other states staying non-negative, and the other way round.
        do
        {
            species = candidates;
            candidates = Among(equations, probes, species, Contained(equations, probes, species));
        }
        while (!candidates.SequenceEqual(species));
        return species;
    }

    private static HashSet<int> Contained(Equations equations, Probes probes, bool[] species) =>
    [
        .. from total in Enumerable.Range(0, species.Length)
           where species[total]
           let parts = Containment.PartsOf(equations, probes, species, total)
           where parts.Length > 0
           from state in parts.Append(total)
           select state,
    ];

    // A state that can go negative may drag others with it, so repeat until none drops out.
    private static bool[] Among(Equations equations, Probes probes, bool[] candidates, HashSet<int> certain)
    {
        bool[] species = [.. candidates];
        bool Falls(int i) => species[i] && !certain.Contains(i) && CanFallBelowZero(equations, probes, species, i);
        while (Enumerable.Range(0, species.Length).FirstOrDefault(Falls, -1) is >= 0 and var falls)
            species[falls] = false;
        return species;
    }

    private static bool CanFallBelowZero(Equations equations, Probes probes, bool[] species, int i)
    {
        var atZero = equations.Rates[i].Substitute(equations.States[i], 0);
        if (atZero == Expr.Zero || !probes.Evaluate([atZero], species).Any(rate => rate[0] < 0))
            return false;
        int[] frequencies = [.. Enumerable.Range(0, species.Length)
            .Where(j => atZero.DependsOn(equations.States[j]) && Frequency.Is(equations, probes, j))];
        return probes.Evaluate([atZero], species, state => Array.ForEach(frequencies, j => state[j] /= 1 + state[j]))
            .Any(rate => rate[0] < 0);
    }

    // With a compartment written as N - S - I, the states stay non-negative only because their sum stays below N.
    private static bool ShareATotal(Equations equations, Probes probes)
    {
        bool[] all = [.. equations.States.Select(_ => true)];
        int[] states = [.. Enumerable.Range(0, all.Length)];
        double started = probes.Initial.Max(start => start.Sum());
        var totals = Traversal.InOrder(equations.Rates).Where(node => node.Op == Op.Constant).Select(node => node.Value);

        bool Holds(double total)
        {
            bool StaysNonNegative(int i, double sum) => probes
                .Evaluate([equations.Rates[i]], all, state => Probes.Share(state, states, sum, i))
                .All(rate => rate[0] >= 0);

            bool staysBelow = Containment.Seals(
                share => probes.Evaluate(equations.Rates, all, state => Probes.Share(state, states, share * total)), rates => rates.Sum());
            return staysBelow
                && states.All(i => StaysNonNegative(i, total * (1 - Cancellation)) && StaysNonNegative(i, total / 10));
        }

        return totals.Where(total => total > 0 && total >= started * (1 - Cancellation)).Any(Holds);
    }
}
