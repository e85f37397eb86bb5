using System.Numerics;
using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>
/// Proportions that start with a sum of 1, which the equations keep. Where any other sum would move away from 1, as in a
/// replicator equation with a negative mean payoff, rounding alone would carry the trajectory off. So the rates are rewritten
/// to conserve every sum. At a sum of 1 they are the same rates.
/// </summary>
internal static class Simplex
{
    /// <summary>Every subset of this many states is tried. Of more, only the whole.</summary>
    private const int MostCandidates = 12;

    /// <summary>A sum of rates below this share of their sizes is rounding.</summary>
    private const double Vanishing = 1e-7;

    /// <summary>How far off the simplex its pull is measured.</summary>
    private const double Offset = 1e-2;

    /// <summary>Probes are drawn together by this power. At extreme proportions the rates are mostly rounding.</summary>
    private const double Evenness = 0.125;

    public static Equations Hold(Equations equations, Probes probes)
    {
        int[] candidates =
            [.. Enumerable.Range(0, equations.States.Length).Where(i => probes.Initial.All(start => start[i] is >= 0 and <= 1))];
        var sample = new Lazy<Sampler>(() => probes.Sampler(equations.Rates, [.. equations.States.Select(_ => true)]));
        IEnumerable<double> Drifts(int[] set, double sum) => sample.Value(state =>
        {
            Array.ForEach(set, i => state[i] = Math.Pow(state[i], Evenness));
            Probes.Share(state, set, sum);
        }).Select(rates => set.Sum(i => rates[i]) / (set.Sum(i => Math.Abs(rates[i])) + double.Epsilon));

        Expr[] rates = [.. equations.Rates];
        List<int[]> held = [];
        foreach (int[] set in Subsets(candidates).Where(set => set.Length > 1 && !held.Any(other => other.Intersect(set).Any())))
        {
            if (!probes.Initial.All(start => Math.Abs(set.Sum(i => start[i]) - 1) < Containment.Cancellation)
                || !Drifts(set, 1).All(drift => Math.Abs(drift) < Vanishing) || !Drifts(set, 1 + Offset).Any(drift => drift > Vanishing))
                continue;
            var excess = Functions.Sum(set.Select(i => rates[i])) / Functions.Sum(set.Select(i => equations.States[i]));
            Array.ForEach(set, i => rates[i] -= equations.States[i] * excess);
            held.Add(set);
        }
        return equations with { Rates = rates, Constraints = [.. held] };
    }

    private static IEnumerable<int[]> Subsets(int[] states) => states.Length > MostCandidates ? [states]
        : Enumerable.Range(1, (1 << states.Length) - 1).OrderBy(bits => BitOperations.PopCount((uint)bits))
            .Select(bits => states.Where((_, k) => ((bits >> k) & 1) == 1).ToArray());
}
