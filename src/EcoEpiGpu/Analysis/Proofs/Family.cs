using System.Runtime.CompilerServices;
using EcoEpiGpu.Analysis.Verification;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>
/// The <see cref="LyapunovFunction"/>s of one degree, as sums of fixed functions with free weights. Each coordinate has u - 1 - 2d, which
/// grows at infinity, and 2d - log u, which grows at 0. Degree 0 ties the two into Volterra's u - 1 - log u, and from degree 2 on there
/// are the monomials of P.
/// </summary>
internal sealed class Family
{
    private readonly bool[] isAbsent;
    private readonly bool isTied;
    private readonly (int Top, int Bottom)[] ratios;

    /// <summary>Each monomial in d, as an earlier one times one more d. The first is 1.</summary>
    private readonly List<(Monomial Powers, int Parent, int Factor)> monomials = [(default, 0, 0)];

    /// <summary>Those that have a weight: neither 1, nor linear in a coordinate that is present.</summary>
    private readonly int[] weighted;

    /// <summary>With Volterra's function of each of the <paramref name="ratios"/> too.</summary>
    public Family(bool[] isAbsent, int degree, (int Top, int Bottom)[] ratios)
    {
        (this.isAbsent, isTied, this.ratios) = (isAbsent, degree == 0, ratios);
        int Degree(int k) => Enumerable.Range(0, isAbsent.Length).Sum(i => monomials[k].Powers[i]);
        for (int k = 0; k < monomials.Count && Degree(k) < degree; k++)
        {
            for (int i = monomials[k].Factor; i < isAbsent.Length; i++)
                monomials.Add((monomials[k].Powers * Monomial.Of(i), k, i));
        }
        weighted = [.. Enumerable.Range(1, monomials.Count - 1).Where(k => Degree(k) > 1 || isAbsent[monomials[k].Factor])];
        Positive = isAbsent.Length + (isTied ? 0 : isAbsent.Count(absent => !absent)) + ratios.Length;
    }

    /// <summary>The first so many weights must be positive.</summary>
    public int Positive { get; }

    public int Size => Positive + weighted.Length;

    /// <summary>How fast each function falls at a probe, scaled to length 1. Not finite if the probe has no use.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fall(Probe probe, Span<double> row)
    {
        int n = isAbsent.Length;
        Span<double> d = stackalloc double[n], speed = stackalloc double[n];
        for (int i = 0, next = n; i < n; i++)
        {
            double u = probe.U[i], growth = probe.Growth[i];
            d[i] = (isAbsent[i] ? u : u - 1) / (u + 1);
            speed[i] = (isAbsent[i] ? 1 : 2) * u / ((u + 1) * (u + 1)) * growth;
            row[i] = (isAbsent[i] ? u : isTied ? u - 1 : u * d[i] * (u + 3) / (u + 1)) * growth;
            if (!isAbsent[i] && !isTied)
                row[next++] = -d[i] * d[i] * growth;
        }
        for (int k = 0; k < ratios.Length; k++)
        {
            var (top, bottom) = ratios[k];
            row[Positive - ratios.Length + k] = ((probe.U[top] / probe.U[bottom]) - 1) * (probe.Growth[top] - probe.Growth[bottom]);
        }
        Span<double> values = stackalloc double[monomials.Count], rates = stackalloc double[monomials.Count];
        values[0] = 1;
        for (int k = 1; k < values.Length; k++)
        {
            var (_, parent, i) = monomials[k];
            (values[k], rates[k]) = (values[parent] * d[i], (rates[parent] * d[i]) + (values[parent] * speed[i]));
        }
        for (int k = 0; k < weighted.Length; k++)
            row[Positive + k] = rates[weighted[k]];
        double scale = -1 / Math.Sqrt(Spans.Dot(row, row));
        foreach (ref double entry in row)
            entry *= scale;
    }

    public LyapunovFunction With(double[] centre, int[] weights)
    {
        int next = isAbsent.Length;
        int[] b = weights[..next], a = [.. isAbsent.Select((absent, i) => absent ? 0 : weights[isTied ? i : next++])];
        return new(centre, isAbsent, a, b, new(
        [
            .. from i in Enumerable.Range(0, a.Length) where !isAbsent[i] select (Monomial.Of(i), Rational.Of(2 * (a[i] - b[i]))),
            .. weighted.Select((k, place) => (monomials[k].Powers, Rational.Of(weights[Positive + place]))),
        ]))
        {
            Ratios = [.. ratios.Select(ratio => (ratio.Top, ratio.Bottom, weights[next++]))],
        };
    }
}
