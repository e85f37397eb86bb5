using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>Finds the states that start non-negative and that the equations keep so.</summary>
internal static class SpeciesInference
{
    /// <summary>Allows for rounding where flows in and out of a compartment cancel.</summary>
    private const double Cancellation = 1e-9;

    public static bool[] Infer(Equations equations, Probes probes)
    {
        bool[] candidates = [.. equations.States.Select((_, i) => probes.Initial.All(start => start[i] >= 0))];
        bool[] species = [.. candidates];
        // A state that can go negative may drag others with it, so repeat until none drops out.
        bool Falls(int i) => species[i] && CanFallBelowZero(equations, probes, species, i);
        while (Enumerable.Range(0, species.Length).FirstOrDefault(Falls, -1) is >= 0 and var falls)
            species[falls] = false;
        return !species.SequenceEqual(candidates) && candidates.All(c => c) && ShareATotal(equations, probes) ? candidates : species;
    }

    private static bool CanFallBelowZero(Equations equations, Probes probes, bool[] species, int i)
    {
        var atZero = equations.Rates[i].Substitute(equations.States[i], 0);
        return atZero != Expr.Zero && probes.Evaluate([atZero], species).Any(rate => rate[0] < 0);
    }

    // With a compartment written as N - S - I, the states stay non-negative only because their sum stays below N.
    private static bool ShareATotal(Equations equations, Probes probes)
    {
        bool[] all = [.. equations.States.Select(_ => true)];
        double started = probes.Initial.Max(start => start.Sum());
        var totals = Traversal.InOrder(equations.Rates).Where(node => node.Op == Op.Constant).Select(node => node.Value);

        bool Holds(double total)
        {
            void Fill(double[] state, double sum)
            {
                double factor = sum / state.Sum();
                for (int i = 0; i < state.Length; i++)
                    state[i] *= factor;
            }

            bool StaysNonNegative(int i, double sum) => probes
                .Evaluate([equations.Rates[i]], all, state => { state[i] = 0; Fill(state, sum); })
                .All(rate => rate[0] >= 0);

            bool staysBelow = probes.Evaluate(equations.Rates, all, state => Fill(state, total))
                .All(rates => rates.Sum() <= Cancellation * rates.Sum(Math.Abs));
            return staysBelow && Enumerable.Range(0, all.Length)
                .All(i => StaysNonNegative(i, total * (1 - Cancellation)) && StaysNonNegative(i, total / 10));
        }

        return totals.Where(total => total > 0 && total >= started * (1 - Cancellation)).Any(Holds);
    }
}
