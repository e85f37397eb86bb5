using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Dynamics;

namespace EcoEpiGpu.Verdicts;

/// <summary>Puts an attractor into the user's terms: names for the survivors, and exact zeros for the dead.</summary>
internal sealed class VerdictMaker(Model model, StateKind[] kinds)
{
    private readonly ConcurrentDictionary<string, (string Survivors, string Extinct)> names = [];

    // The field may have more states than the user wrote.
    private int Size => model.States.Count;

    /// <summary>A point of rest. The species that are 0 in it are extinct.</summary>
    public Verdict AtRest(double[] state)
    {
        state = state.Length > Size ? state[..Size] : state;
        Span<bool> dead = stackalloc bool[state.Length];
        for (int i = 0; i < state.Length; i++)
            dead[i] = kinds[i] != StateKind.Free && state[i] == 0;
        return Make(Regime.Equilibrium, dead, state, state, state);
    }

    /// <summary>A moving attractor, from the integrals of its states and the ranges of their coordinates over some time.</summary>
    public Verdict Moving(
        Regime regime, ReadOnlySpan<bool> dead, double time,
        ReadOnlySpan<double> integral, ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        double[] mean = new double[Size], min = new double[Size], max = new double[Size];
        for (int i = 0; i < Size; i++)
        {
            if (dead[i])
                continue;
            (min[i], max[i]) = kinds[i] switch
            {
                StateKind.Logarithmic => (Math.Exp(low[i]), Math.Exp(high[i])),
                StateKind.Absorbing => (Math.Max(low[i], 0), high[i]),
                _ => (low[i], high[i]),
            };
            mean[i] = Math.Max(min[i], Math.Min(integral[i] / time, max[i]));
        }
        return Make(regime, dead[..Size], mean, min, max);
    }

    private Verdict Make(Regime regime, ReadOnlySpan<bool> dead, double[] mean, double[] min, double[] max)
    {
        var (survivors, extinct) = NamesOf(dead);
        return new Verdict(survivors.Length == 0 && extinct.Length > 0 ? Regime.Extinction : regime)
        {
            Survivors = survivors,
            Extinct = extinct,
            Mean = mean,
            Min = min,
            Max = max,
        };
    }

    // Millions of cells share a handful of these strings.
    private (string Survivors, string Extinct) NamesOf(ReadOnlySpan<bool> dead)
    {
        Span<char> pattern = stackalloc char[dead.Length];
        for (int i = 0; i < dead.Length; i++)
            pattern[i] = dead[i] ? '0' : '1';
        if (names.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(pattern, out var known))
            return known;
        return names.GetOrAdd(new string(pattern), key =>
        {
            string Joined(char fate) => string.Join('+', model.States.Where((_, i) => model.IsSpecies[i] && key[i] == fate));
            return (Joined('1'), Joined('0'));
        });
    }
}
