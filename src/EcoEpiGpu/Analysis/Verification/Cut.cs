using System.Runtime.CompilerServices;
using MathNet.Numerics;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>Where to cut a polynomial's orthant. A poor choice can only slow a proof down, or make it give up.</summary>
/// <param name="Variable">The one to halve.</param>
/// <param name="Other">If it is another, the corner where the two meet is blown up instead.</param>
/// <param name="Reversed">Those of the two that are infinite at that corner.</param>
internal sealed record Cut(int Variable, int Other, int[] Reversed)
{
    private static readonly double[][] InverseBinomials =
        [.. Enumerable.Range(0, 128).Select(n => Enumerable.Range(0, n + 1).Select(k => 1 / SpecialFunctions.Binomial(n, k)).ToArray())];

    /// <summary>For each variable, whether it is infinite at a corner where the polynomial is negative. Null if there is none.</summary>
    public static bool[]? NegativeCorner(Minorant p)
    {
        for (int corner = 0; corner < 1 << p.Degrees.Length; corner++)
        {
            int place = 0;
            for (int v = 0; v < p.Degrees.Length; v++)
                place += ((corner >> v) & 1) * p.Degrees[v] * p.Strides[v];
            if (!(p.Values[place] >= 0))
                return [.. p.Degrees.Select((_, v) => ((corner >> v) & 1) == 1)];
        }
        return null;
    }

    /// <summary>
    /// A blow-up if some negative term leads at a corner, and otherwise the halving that most helps the lowest coefficient.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Cut Of(Minorant p)
    {
        int[] powers = new int[p.Degrees.Length], lowest = [.. powers];
        double least = 0;
        for (int place = 0; place < p.Values.Length; place++, Advance(p, powers))
        {
            if (!(p.Values[place] < 0))
                continue;
            if (Leads(p, place, powers) && BlowUp(p, place, powers) is { } blowUp)
                return blowUp;
            double bernstein = p.Values[place];
            for (int v = 0; v < powers.Length; v++)
                bernstein *= InverseBinomials[p.Degrees[v]][powers[v]];
            if (bernstein < least)
                (least, lowest) = (bernstein, [.. powers]);
        }
        int best = Enumerable.Range(0, powers.Length).MaxBy(v => Gain(p, lowest, v));
        return new(best, best, []);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Advance(Minorant p, int[] powers)
    {
        for (int v = powers.Length - 1; v >= 0 && ++powers[v] > p.Degrees[v]; v--)
            powers[v] = 0;
    }

    // Halving spreads each term over the higher powers, so it can mend any term but one with nothing between itself and a corner.
    private static bool Leads(Minorant p, int place, int[] powers)
    {
        for (int v = 0; v < powers.Length; v++)
        {
            if (!IsLast(p, place, powers, v, -1) && !IsLast(p, place, powers, v, 1))
                return false;
        }
        return true;
    }

    private static bool IsLast(Minorant p, int place, int[] powers, int v, int way) =>
        powers[v] == (way < 0 ? 0 : p.Degrees[v]) || p.Values[place + (way * p.Strides[v])] == 0;

    // Of the positive terms, the one that is nearest to outweighing it. They are set against each other where they differ most.
    private static Cut? BlowUp(Minorant p, int place, int[] powers)
    {
        int[] outward = [.. powers.Select((_, v) => IsLast(p, place, powers, v, -1) ? 1 : -1)], other = new int[powers.Length];
        ((int Excess, int Lack) Rank, int Over, int Under) best = ((int.MaxValue, 0), 0, 0);
        for (int at = 0; at < p.Values.Length; at++, Advance(p, other))
        {
            var (excess, lack, over, under, most, fewest) = (0, 0, 0, 0, 0, 0);
            for (int v = 0; v < powers.Length && p.Values[at] > 0; v++)
            {
                int lead = (other[v] - powers[v]) * outward[v];
                (excess, lack) = (excess + Math.Max(lead, 0), lack + Math.Min(lead, 0));
                (over, most) = lead > most ? (v, lead) : (over, most);
                (under, fewest) = lead < fewest ? (v, lead) : (under, fewest);
            }
            if (lack < 0 && (excess, lack).CompareTo(best.Rank) < 0)
                best = ((excess, lack), over, under);
        }
        return best.Rank.Excess is 0 or int.MaxValue ? null
            : new(best.Over, best.Under, [.. new[] { best.Over, best.Under }.Where(v => outward[v] < 0)]);
    }

    // How far a coefficient lies below the value that it stands for, along one variable.
    private static double Gain(Minorant p, int[] powers, int v)
    {
        int degree = p.Degrees[v], first = powers.Select((power, w) => w == v ? 0 : power * p.Strides[w]).Sum();
        if (powers[v] == 0 || powers[v] == degree)
            return double.NegativeInfinity;
        double t = (double)powers[v] / degree, value = 0;
        for (int k = degree; k >= 0; k--)
            value = (value * t / (1 - t)) + p.Values[first + (k * p.Strides[v])];
        double Weight(int w) => InverseBinomials[p.Degrees[w]][powers[w]];
        return (value * Math.Pow(1 - t, degree) / Weight(v)) - p.Values[first + (powers[v] * p.Strides[v])];
    }
}
