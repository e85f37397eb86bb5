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

    /// <summary>A sum beyond any carrying capacity of a population whose threshold is 1.</summary>
    private const double FarAbove = 1e9;

    /// <summary>Probes are drawn together by this power. At extreme proportions the rates are mostly rounding.</summary>
    private const double Evenness = 0.125;

    public static Equations Hold(Equations equations, Probes probes)
    {
        int[] candidates =
            [.. Enumerable.Range(0, equations.States.Length).Where(i => probes.Initial.All(start => start[i] is >= 0 and <= 1))];
        var sample = new Lazy<Sampler>(() => probes.Sampler(equations.Rates, [.. equations.States.Select(_ => true)]));
        Expr[] rates = [.. equations.Rates];
        List<Constraint> held = [];
        foreach (int[] set in Subsets(candidates).Where(set => set.Length > 1 && !held.Any(other => other.Parts.Intersect(set).Any())))
        {
            if (!probes.Initial.All(start => Math.Abs(set.Sum(i => start[i]) - 1) < Containment.Cancellation) || !Repels(sample.Value, set))
                continue;
            Conserve(rates, equations.States, set);
            held.Add(new Constraint(set));
        }
        return equations with { Rates = rates, Constraints = [.. held] };
    }

    /// <summary>Rewrites the rates of some states, in place, so that their sum never changes.</summary>
    public static void Conserve(Expr[] rates, Expr[] states, int[] set)
    {
        var excess = Functions.Sum(set.Select(i => rates[i])) / Functions.Sum(set.Select(i => states[i]));
        Array.ForEach(set, i => rates[i] -= states[i] * excess);
    }

    /// <summary>Moves a probe so that some of its states have that sum, in proportions that are not extreme.</summary>
    public static void Place(double[] state, int[] set, double sum)
    {
        Array.ForEach(set, i => state[i] = Math.Pow(state[i], Evenness));
        Probes.Share(state, set, sum);
    }

    private static bool Repels(Sampler rates, int[] set)
    {
        double Net(double[] f) => set.Sum(i => f[i]);
        double Noise(double[] f) => Vanishing * set.Sum(i => Math.Abs(f[i]));
        IEnumerable<double[]> At(double sum) => rates(state => Place(state, set, sum));
        if (!At(1).All(f => Math.Abs(Net(f)) <= Noise(f)) || !At(1 + Offset).Any(f => Net(f) > Noise(f)))
            return false;

        // A total with dynamics of its own, which level off higher up, is a population that starts on its Allee threshold.
        var evenly = rates(state => Array.ForEach(set, i => state[i] = (1 + Offset) / set.Length));
        return !(At(1 + Offset).Zip(evenly).All(pair => Math.Abs(Net(pair.First) - Net(pair.Second)) <= Noise(pair.First))
            && At(FarAbove).All(f => Net(f) < 0));
    }

    private static IEnumerable<int[]> Subsets(int[] states) => states.Length > MostCandidates ? [states]
        : Enumerable.Range(1, (1 << states.Length) - 1).OrderBy(bits => BitOperations.PopCount((uint)bits))
            .Select(bits => states.Where((_, k) => ((bits >> k) & 1) == 1).ToArray());
}
