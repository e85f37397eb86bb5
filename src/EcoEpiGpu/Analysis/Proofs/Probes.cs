using System.Runtime.CompilerServices;
using EcoEpiGpu.Analysis.Verification;
using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>A point at which a function is asked to fall.</summary>
/// <param name="Logs">Of <paramref name="U"/>.</param>
/// <param name="U">Each coordinate, over its centre.</param>
/// <param name="Growth">Of each, per head, times one positive factor.</param>
internal sealed record Probe(double[] Logs, double[] U, double[] Growth);

/// <summary>Chooses probes of one field, by a fixed sequence, and evaluates it there in plain floating point.</summary>
internal sealed class Probes
{
    /// <summary>Nearer the equilibrium, in log u, the rates would lose their digits. The quadratic terms already rule there.</summary>
    private const double Nearest = 1e-4;

    /// <summary>In log u. Only the leading terms count this far out, and their powers do not yet overflow.</summary>
    private const double Farthest = 30;

    private readonly bool[] isAbsent;
    private readonly double[] centre;
    private readonly Term[][] rates;
    private readonly (Atom Atom, double Exponent, Term[] Top, Term[] Bottom)[] atoms;
    private long drawn;

    public Probes(WrittenField field, double[] centre, bool[] isAbsent)
    {
        static Term[] Terms(Polynomial<Rational> p) => [.. p.Terms.Select(term => new Term(
            term.Coefficient.Bounds.Middle,
            [.. Enumerable.Range(0, Monomial.Variables).SelectMany(v => Enumerable.Repeat(v, term.Powers[v]))]))];
        (this.centre, this.isAbsent, rates) = (centre, isAbsent, Array.ConvertAll(field.Rates, Terms));
        atoms = [.. field.Atoms.Select(atom => (atom, atom.Exponent.ToDouble(), Terms(atom.Top), Terms(atom.Bottom)))];
    }

    /// <summary>A quarter lie near the equilibrium, half at middling distances, and a quarter far towards some faces or infinity.</summary>
    public Probe Scattered(int index)
    {
        double radius = Math.Pow(10, -2 * Uniform()), width = 0.3 * Math.Pow(7, Uniform());
        return At([.. isAbsent.Select(absent => (index % 4) switch
        {
            0 => absent ? (2 * Math.Log(radius)) + Logistic() : radius * Logistic(),
            3 when Uniform() < 0.5 => Farthest * (Uniform() - 0.5) * 1.5,
            _ => (absent ? 2 : 1) * width * Logistic(),
        })]);
    }

    /// <summary>
    /// A step from another, of any length up to about its distance from the equilibrium, in some of the coordinates. V falls least where
    /// fast stages keep in proportion, so half of the steps are the same in each.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Probe Beside(Probe other)
    {
        double share = Math.Exp(-5 * Uniform()), distance = Distance(other.Logs);
        double? common = Uniform() < 0.5 ? Logistic() * Math.Min(distance, 1 + (distance / 3)) : null;
        var logs = new double[centre.Length];
        for (int i = 0; i < logs.Length; i++)
        {
            double reach = Math.Max(isAbsent[i] ? 1 : Math.Min(1, distance), Math.Abs(other.Logs[i]) / 3);
            logs[i] = other.Logs[i] + (Uniform() < 0.4 ? 0 : common * Math.Sqrt(share) ?? share * reach * Logistic());
        }
        return At(logs);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Probe At(double[] logs)
    {
        // Either limit is met along the same ray, which keeps the balance between the leading terms.
        double longest = 0, distance = Distance(logs);
        foreach (double log in logs)
            longest = Math.Max(longest, Math.Abs(log));
        double[] u = new double[logs.Length], growth = new double[logs.Length];
        Span<double> values = stackalloc double[logs.Length + atoms.Length];
        for (int i = 0; i < logs.Length; i++)
        {
            logs[i] = distance >= Nearest ? logs[i] * Math.Min(1, Farthest / longest)
                : isAbsent[i] ? logs[i] + (2 * Math.Log(Nearest / distance))
                : logs[i] * Nearest / distance;
            values[i] = centre[i] * (u[i] = Math.Exp(logs[i]));
        }
        for (int k = 0; k < atoms.Length; k++)
        {
            double x = Sum(atoms[k].Top, values) / Sum(atoms[k].Bottom, values);
            values[logs.Length + k] = atoms[k].Atom.Function switch
            {
                Function.Exp => Math.Exp(x),
                Function.Log => Math.Log(x),
                _ => Math.Pow(x, atoms[k].Exponent),
            };
        }
        for (int i = 0; i < logs.Length; i++)
            growth[i] = Sum(rates[i], values) / values[i];
        return new(logs, u, growth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Sum(Term[] terms, ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (var (coefficient, factors) in terms)
        {
            double product = coefficient;
            foreach (int v in factors)
                product *= values[v];
            sum += product;
        }
        return sum;
    }

    // V is quadratic in what is present and linear in what is absent, so an absent coordinate counts by its square root.
    private double Distance(double[] logs)
    {
        double distance = 0;
        for (int i = 0; i < logs.Length; i++)
            distance = Math.Max(distance, isAbsent[i] ? Math.Exp(logs[i] / 2) : Math.Abs(logs[i]));
        return distance;
    }

    private double Uniform() => ((SplitMix.At(0, drawn++) >> 11) + 0.5) / (1UL << 53);

    private double Logistic() => Math.Log((1 / Uniform()) - 1);

    private readonly record struct Term(double Coefficient, int[] Factors);
}
