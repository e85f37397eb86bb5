using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Dynamics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>
/// Puts an attractor into the user's terms: the model's own states, names for the survivors, and exact zeros for the dead.
/// </summary>
internal sealed class VerdictMaker(Model model, OdeModel ode, StateKind[] kinds)
{
    private readonly ConcurrentDictionary<string, Fate> fates = [];
    private readonly Lazy<Tape> counted = new(() => new Tape([.. ode.States, Equations.Time, .. ode.Parameters], ode.Rates[ode.Size..]));

    /// <summary>A point of rest. The species that are 0 in it are extinct.</summary>
    public Verdict AtRest(double[] state, double[] parameters)
    {
        Span<bool> dead = stackalloc bool[state.Length];
        for (int i = 0; i < state.Length; i++)
            dead[i] = kinds[i] != StateKind.Free && state[i] == 0;
        double[] own = InModelOrder(state);
        return Make(
            Regime.Equilibrium, dead, own, own, own, ode.Counters.Length == 0 ? [] : counted.Value.Evaluate([.. state, 0, .. parameters]));
    }

    /// <summary>A moving attractor, from the integrals of its states and the ranges of their coordinates over some time.</summary>
    public Verdict Moving(
        Regime regime, ReadOnlySpan<bool> dead, double time,
        ReadOnlySpan<double> integral, ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        int size = ode.Kept.Length;
        double[] mean = new double[size], min = new double[size], max = new double[size];
        for (int i = 0; i < size; i++)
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
        double[] gains = integral[ode.Size..].ToArray();
        foreach (ref double gain in gains.AsSpan())
            gain /= time;
        return Make(regime, dead, InModelOrder(mean), InModelOrder(min), InModelOrder(max), gains);
    }

    /// <summary>A number for each of the model's states, from those of the integrated ones. A clock or a counter gets NaN.</summary>
    public double[] InModelOrder(double[] values) =>
        ode.Kept.Length < model.States.Count ? Spread(values, ode.Kept) : values.Length > ode.Kept.Length ? values[..ode.Kept.Length]
            : values;

    private double[] Spread(double[] values, int[] places)
    {
        var all = new double[model.States.Count];
        Array.Fill(all, double.NaN);
        for (int k = 0; k < places.Length; k++)
            all[places[k]] = values[k];
        return all;
    }

    private Verdict Make(Regime regime, ReadOnlySpan<bool> dead, double[] mean, double[] min, double[] max, double[] gains)
    {
        var fate = FateOf(dead);
        for (int k = 0; k < gains.Length; k++)
            gains[k] = fate.Stopped[k] ? 0 : gains[k];
        return new Verdict(fate.Survivors.Length == 0 && fate.Extinct.Length > 0 ? Regime.Extinction : regime)
        {
            Survivors = fate.Survivors,
            Extinct = fate.Extinct,
            Mean = mean,
            Min = min,
            Max = max,
            Gain = gains.Length == 0 ? gains : Spread(gains, ode.Counters),
        };
    }

    // Millions of cells share a handful of these.
    private Fate FateOf(ReadOnlySpan<bool> dead)
    {
        Span<char> pattern = stackalloc char[dead.Length];
        for (int i = 0; i < dead.Length; i++)
            pattern[i] = dead[i] ? '0' : '1';
        if (fates.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(pattern, out var known))
            return known;
        return fates.GetOrAdd(new string(pattern), key =>
        {
            string Joined(char fate) => string.Join(
                '+', ode.States.Where((_, i) => i < ode.Kept.Length && kinds[i] != StateKind.Free && key[i] == fate)
                    .Select(state => state.Name));
            var left = Traversal.Substitute(
                ode.Rates[ode.Size..], ode.States, Functions.Vector(ode.Size, i => key[i] == '0' ? 0 : ode.States[i]));
            var stopped = new bool[left.Length];
            for (int k = 0; k < left.Length; k++)
                stopped[k] = left[k] == Expr.Zero || double.IsNaN(left[k].Value);
            return new Fate(Joined('1'), Joined('0'), stopped);
        });
    }

    /// <summary>Who survives, and for each counter whether it has nothing left to count.</summary>
    private sealed record Fate(string Survivors, string Extinct, bool[] Stopped);
}
