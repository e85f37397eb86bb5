using EcoEpiGpu.Kernels.Graph;

namespace EcoEpiGpu.Models;

/// <summary>
/// Finds a state that is a total of which others are parts, as with hosts N and the infected I among them. The rates alone
/// would let either go negative, but only where the parts outnumber the total, and no trajectory gets there.
/// </summary>
internal static class Containment
{
    /// <summary>Allows for rounding where flows in and out of a compartment cancel.</summary>
    public const double Cancellation = 1e-9;

    /// <summary>A total is also tried where it would fall by itself, below this share of its start, as under an Allee effect.</summary>
    private const double Scarce = 1e-3;

    /// <summary>The share of the way to a boundary at which the rates are well above their rounding.</summary>
    private const double Inside = 0.99;

    /// <summary>Parasites may outnumber their hosts, so these bounds on the ratio are tried in turn.</summary>
    private static readonly double[] Burdens = [1, 4, 16, 256, 4096, 65_536];

    /// <summary>The states that the total holds, if they and it stay non-negative; otherwise none.</summary>
    /// <param name="equations">The model.</param>
    /// <param name="probes">Its probes.</param>
    /// <param name="species">The other states that are known to stay non-negative.</param>
    /// <param name="total">The state in question.</param>
    public static int[] PartsOf(Equations equations, Probes probes, IReadOnlyList<bool> species, int total)
    {
        Expr state = equations.States[total];
        int[] subtracted = [.. Remainder.In(equations).Where(left => left.Total == state).SelectMany(left => left.Parts).Distinct()];
        var drains = Traversal.InOrder([equations.Rates[total].Substitute(state, 0)]).Select(node => Array.IndexOf(equations.States, node));
        int[] parts = subtracted.Length > 0 ? subtracted : [.. drains.Where(i => i >= 0)];
        bool StartsWithin(double burden) => probes.Initial.All(start =>
            parts.All(i => start[i] >= 0) && parts.Sum(i => start[i]) <= burden * start[total] * (1 + Cancellation));
        double[] burdens = [.. (subtracted.Length > 0 ? Burdens[..1] : Burdens).Where(StartsWithin)];
        if (parts.Length == 0 || burdens.Length == 0)
            return [];

        var alone = Traversal.Substitute(
            [equations.Rates[total]], [.. parts.Select(i => equations.States[i])], [.. parts.Select(_ => Expr.Zero)]);
        var sample = probes.Sampler(
            [state, alone[0], equations.Rates[total], .. parts.Select(i => equations.Rates[i])],
            [.. species.Select((known, i) => known || i == total || parts.Contains(i))]);
        double scarce = Scarce * probes.Initial.Min(start => start[total]);

        // The rates of the total and then the parts, wherever the total can get to.
        IEnumerable<double[]> Rates(double ratio, int? empty = null) => sample(x => Probes.Share(x, parts, ratio * x[total], empty))
            .Where(values => !(values[1] < 0) || values[0] < scarce).Select(values => values[2..]);
        bool Holds(double burden) =>
            Seals(share => Rates(share * burden), f => (f[1..].Sum() / burden) - f[0])
            && parts.Index().All(part => new[] { burden * (1 - Cancellation), burden / 10 }
                .All(ratio => Rates(ratio, part.Item).All(f => f[1 + part.Index] >= 0)));
        return burdens.Any(Holds) ? parts : [];
    }

    /// <summary>
    /// Whether no probe on a boundary flows out through it. The rates there may be all rounding, so they are held against those
    /// a little way inside.
    /// </summary>
    /// <param name="ratesAt">The rates at each probe, at a share of the way to the boundary.</param>
    /// <param name="outflow">From the rates.</param>
    public static bool Seals(Func<double, IEnumerable<double[]>> ratesAt, Func<double[], double> outflow) =>
        ratesAt(1).Zip(ratesAt(Inside)).All(f => outflow(f.First) <= Cancellation * f.First.Concat(f.Second).Sum(Math.Abs));
}
