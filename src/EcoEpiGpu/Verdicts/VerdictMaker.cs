using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>
/// Puts an attractor into the user's terms: the model's own states, names for the survivors, and exact zeros for the dead.
/// </summary>
internal sealed class VerdictMaker(Model model, OdeModel ode, StateKind[] kinds)
{
    private readonly ConcurrentDictionary<string, Fate> fates = [];
    private readonly Lazy<Tape> counted =
        new(() => new Tape([.. ode.States, .. ode.Parameters], Traversal.Substitute(ode.Rates[ode.Size..], [Equations.Time], [0])));

    private Fate? latest;

    /// <summary>A point of rest. The species that are 0 in it are extinct.</summary>
    public Verdict AtRest(ReadOnlySpan<double> state, ReadOnlySpan<double> parameters)
    {
        var row = NewRow();
        AtRest(row, state, parameters);
        return row.ToVerdict();
    }

    public void AtRest(VerdictRow row, ReadOnlySpan<double> state, ReadOnlySpan<double> parameters)
    {
        Span<bool> dead = stackalloc bool[state.Length];
        for (int i = 0; i < state.Length; i++)
            dead[i] = kinds[i] != StateKind.Free && state[i] == 0;
        var fate = Begin(row, Regime.Equilibrium, dead);
        Span<double> mean = row.Mean, min = row.Min, max = row.Max;
        int[] kept = ode.Kept;
        for (int i = 0; i < kept.Length; i++)
            mean[kept[i]] = min[kept[i]] = max[kept[i]] = state[i];
        if (ode.Counters.Length == 0)
            return;
        Span<double> gains = stackalloc double[ode.Counters.Length];
        counted.Value.Evaluate(state, parameters, gains);
        AddGains(row, fate, gains, 1);
    }

    /// <summary>A moving attractor, from the integrals of its states and the ranges of their coordinates over some time.</summary>
    public Verdict Moving(
        Regime regime, ReadOnlySpan<bool> dead, double time,
        ReadOnlySpan<double> integral, ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        var row = NewRow();
        Moving(row, regime, dead, time, integral, low, high);
        return row.ToVerdict();
    }

    public void Moving(
        VerdictRow row, Regime regime, ReadOnlySpan<bool> dead, double time,
        ReadOnlySpan<double> integral, ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        var fate = Begin(row, regime, dead);
        for (int i = 0; i < ode.Kept.Length; i++)
        {
            var (min, max) = dead[i] ? (0, 0) : kinds[i] switch
            {
                StateKind.Logarithmic => (Math.Exp(low[i]), Math.Exp(high[i])),
                StateKind.Absorbing => (Math.Max(low[i], 0), high[i]),
                _ => (low[i], high[i]),
            };
            int own = ode.Kept[i];
            double mean = dead[i] ? 0 : Math.Max(min, Math.Min(integral[i] / time, max));
            (row.Mean[own], row.Min[own], row.Max[own]) = regime == Regime.Equilibrium ? (mean, mean, mean) : (mean, min, max);
        }
        if (ode.Counters.Length > 0)
            AddGains(row, fate, integral[ode.Size..], time);
    }

    /// <summary>A number for each of the model's states, from those of the integrated ones. A clock or a counter gets NaN.</summary>
    public double[] InModelOrder(double[] values)
    {
        var all = new double[model.States.Count];
        Array.Fill(all, double.NaN);
        for (int k = 0; k < ode.Kept.Length; k++)
            all[ode.Kept[k]] = values[k];
        return all;
    }

    private VerdictRow NewRow() => new VerdictColumns(model.States.Count).Reset(1)[0];

    private Fate Begin(VerdictRow row, Regime regime, ReadOnlySpan<bool> dead)
    {
        var fate = FateOf(dead);
        row.Begin(fate.Labels[(int)regime]);
        if (ode.Kept.Length < row.Mean.Length)
        {
            row.Mean.Fill(double.NaN);
            row.Min.Fill(double.NaN);
            row.Max.Fill(double.NaN);
        }
        return fate;
    }

    private void AddGains(VerdictRow row, Fate fate, ReadOnlySpan<double> counts, double time)
    {
        var gain = row.AddGain();
        gain.Fill(double.NaN);
        for (int k = 0; k < ode.Counters.Length; k++)
            gain[ode.Counters[k]] = fate.Stopped[k] ? 0 : counts[k] / time;
    }

    // Millions of cells share a handful of these, and neighbours mostly the same one.
    private Fate FateOf(ReadOnlySpan<bool> dead)
    {
        if (latest is { } likely && dead.SequenceEqual(likely.Dead))
            return likely;
        Span<char> pattern = stackalloc char[dead.Length];
        for (int i = 0; i < dead.Length; i++)
            pattern[i] = dead[i] ? '0' : '1';
        return latest = fates.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(pattern, out var known) ? known
            : fates.GetOrAdd(new string(pattern), NewFate(dead.ToArray()));
    }

    private Fate NewFate(bool[] dead)
    {
        string Joined(bool dies) => string.Join(
            '+', ode.States.Where((_, i) => i < ode.Kept.Length && kinds[i] != StateKind.Free && dead[i] == dies).Select(x => x.Name));
        string survivors = Joined(false), extinct = Joined(true);
        var counts = Functions.Vector(ode.Counters.Length, k => Functions.Sum(ode.Changes.Select(change => change[ode.Size + k])));
        var left = Traversal.Substitute(counts, ode.States, Functions.Vector(ode.Size, i => dead[i] ? 0 : ode.States[i]));
        var labels = new VerdictLabel[(int)Regime.Undecided];
        for (int k = 0; k < labels.Length; k++)
            labels[k] = new VerdictLabel(survivors.Length == 0 && extinct.Length > 0 ? Regime.Extinction : (Regime)k, survivors, extinct);
        return new Fate(dead, labels, Array.ConvertAll(left, rate => rate == Expr.Zero || double.IsNaN(rate.Value)));
    }

    /// <summary>Who dies, the label that this gives under each regime, and for each counter whether it has nothing left to count.</summary>
    private sealed record Fate(bool[] Dead, VerdictLabel[] Labels, bool[] Stopped);
}
