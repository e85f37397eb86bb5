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
    /// <summary>A mean that is beyond its state's range by less than this share of the state is so by the error of its integral.</summary>
    private const double Overshoot = 0.05;

    private readonly Fates fates = new(ode, kinds);
    private readonly Lazy<Tape> counted = new(() => new Tape(
        [.. ode.States, .. ode.Parameters], Traversal.Substitute(ode.Rates[ode.Size..^ode.Averaged], [Equations.Time], [0])));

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
        var fate = Begin(row, Regime.Equilibrium, fates.Of(dead, state, state));
        Span<double> mean = row.Mean, min = row.Min, max = row.Max;
        int[] kept = ode.Kept;
        for (int i = 0; i < kept.Length; i++)
            mean[kept[i]] = min[kept[i]] = max[kept[i]] = fate.Dead[i] ? 0 : state[i];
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
        var fate = Begin(row, regime, fates.Of(dead, low, high));
        dead = fate.Dead;
        for (int i = 0; i < ode.Kept.Length; i++)
        {
            var (min, max) = dead[i] ? (0, 0) : kinds[i] switch
            {
                StateKind.Logarithmic => (Math.Exp(low[i]), Math.Exp(high[i])),
                StateKind.Absorbing => (Math.Max(low[i], 0), high[i]),
                _ => (low[i], high[i]),
            };
            int own = ode.Kept[i];
            double found = integral[i] / time, mean = dead[i] ? 0 : Math.Max(min, Math.Min(found, max));

            // One that is far out is left there, for the verdict to be withdrawn.
            mean = !dead[i] && Math.Abs(found - mean) > Overshoot * (Math.Max(max, -min) + fates.Negligible) ? found : mean;
            (row.Mean[own], row.Min[own], row.Max[own]) = regime == Regime.Equilibrium ? (mean, mean, mean) : (mean, min, max);
        }
        if (ode.Counters.Length > 0)
            AddGains(row, fate, integral[ode.Size..], time);
        row.Averages = ode.Averaged > 0 ? integral[^ode.Averaged..].ToArray() : null;
        for (int k = 0; k < ode.Averaged; k++)
            row.Averages![k] = fate.Limits[ode.Counters.Length + k] ?? (row.Averages[k] / time);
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

    private Fate Begin(VerdictRow row, Regime regime, Fate fate)
    {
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
            gain[ode.Counters[k]] = fate.Limits[k] is 0 or double.NaN ? 0 : counts[k] / time;
    }
}
