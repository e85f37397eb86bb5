using System.Collections.Concurrent;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Models;
using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Verdicts;

/// <summary>Who dies, and what follows from that.</summary>
/// <param name="Key">What was seen of each state.</param>
/// <param name="Dead">For each state.</param>
/// <param name="Labels">Under each regime.</param>
/// <param name="Limits">For each counter's rate and each average: the number that it comes to without the dead, if it does.</param>
internal sealed record Fate(string Key, bool[] Dead, VerdictLabel[] Labels, double?[] Limits);

/// <summary>
/// Completes the list of the dead with the states that cannot outlive them. Millions of cells share a handful. Safe to share.
/// </summary>
internal sealed class Fates(OdeModel ode, StateKind[] kinds)
{
    private const char Dying = '0', Living = '1', Slight = 's', Negative = '-';

    /// <summary>Any change with a date is over by this time.</summary>
    private const double Eventually = 1e15;

    private readonly ConcurrentDictionary<string, Fate> fates = [];
    private readonly int[] stages = [.. Enumerable.Range(0, ode.Size).Where(i => ode.Roles[i] == Role.Stage)];
    private Fate? latest;

    /// <summary>What the solver's error can leave in a state that is a difference of flows: a millionth of the largest start.</summary>
    public double Negligible { get; } = 1e-6 * ode.Domain.Typical.Max();

    /// <param name="dead">The states that were seen to die.</param>
    /// <param name="low">The lowest of each coordinate on the attractor.</param>
    /// <param name="high">The highest.</param>
    public Fate Of(ReadOnlySpan<bool> dead, ReadOnlySpan<double> low, ReadOnlySpan<double> high)
    {
        Span<char> key = stackalloc char[dead.Length];
        for (int i = 0; i < dead.Length; i++)
            key[i] = dead[i] ? Dying : Living;
        foreach (int i in stages)
            key[i] = dead[i] ? Dying : Math.Max(-low[i], high[i]) <= Negligible ? Slight : high[i] < 0 ? Negative : Living;

        // Neighbours mostly have the same one.
        if (latest is { } likely && key.SequenceEqual(likely.Key))
            return likely;
        return latest = fates.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out var known) ? known
            : fates.GetOrAdd(new string(key), Complete);
    }

    private Fate Complete(string key)
    {
        bool[] dead = [.. key.Select(seen => seen == Dying)];
        Expr Left(Expr formula, int empty = -1) => Traversal.Substitute(
            [formula], ode.States, Functions.Vector(ode.Size, i => dead[SourceOf(i)] || SourceOf(i) == empty ? 0 : ode.States[i]))[0];

        // A state that nothing feeds any more is gone once a pulse has emptied it, and a stage once all have left it.
        bool Follows(int i) => !dead[i] && ode.IsSpecies(ode.States[i])
            && (key[i] == Slight || ode.Pulses.Any(pulse => pulse.IsTimed && Left(pulse.After[i]) == Expr.Zero))
            && ode.Pulses.Select(pulse => pulse.After).Append(ode.Rates).All(change => Left(change[i], i) == Expr.Zero);
        while (Enumerable.Range(0, ode.Kept.Length).FirstOrDefault(Follows, -1) is >= 0 and var next)
            dead[next] = true;

        bool IsNamed(int i) => i < ode.Kept.Length && (kinds[i] != StateKind.Free || (stages.Contains(i) && key[i] != Negative));
        string Joined(bool dies) => string.Join('+', ode.States.Where((_, i) => IsNamed(i) && dead[i] == dies).Select(x => x.Name));
        string survivors = Joined(false), extinct = Joined(true);
        var labels = new VerdictLabel[Enum.GetValues<Regime>().Length];
        for (int k = 0; k < labels.Length; k++)
            labels[k] = new VerdictLabel(survivors.Length == 0 && extinct.Length > 0 ? Regime.Extinction : (Regime)k, survivors, extinct);

        double? Limit(int sum)
        {
            var left = Left(ode.Noise.Without(Functions.Sum(ode.Changes.Select(change => change[sum])))[0]);
            return left.IsConstant ? left.Value
                : ode.Domain.Range(left.Substitute(Equations.Time, Equations.Time + Eventually)) is { Low: 0, High: 0 } ? 0
                : null;
        }

        return new Fate(key, dead, labels, [.. Enumerable.Range(ode.Size, ode.Rates.Length - ode.Size).Select(Limit)]);
    }

    private int SourceOf(int i) => i - (ode.Size - ode.Delayed.Length) is >= 0 and var k ? ode.Delayed[k].Source : i;
}
