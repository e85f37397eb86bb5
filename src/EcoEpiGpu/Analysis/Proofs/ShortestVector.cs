using System.Runtime.CompilerServices;
using static EcoEpiGpu.Analysis.Verification.Spans;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>
/// The shortest c with row·c ≥ 1 for rows that arrive one at a time, by the dual method of Goldfarb and Idnani (1983). For rows of length
/// 1 it is the c with the widest margin, so it also tends to satisfy the rows that lie between those it has seen.
/// </summary>
internal sealed class ShortestVector(int size)
{
    /// <summary>A margin below the inverse of this length is too thin to verify.</summary>
    private const double Longest = 1e8;

    /// <summary>A row with less than this of its length outside the binding rows' span lies in it.</summary>
    private const double Dependent = 1e-11;

    // The binding rows are Qᵀ R: `basis` has the orthonormal rows of Q, and each entry of `binding` has its column of R.
    private readonly List<double[]> basis = [];
    private readonly List<Bound> binding = [];

    public double[] Solution { get; } = new double[size];

    /// <summary>The names of the rows that hold with equality.</summary>
    public IEnumerable<int> Binding => binding.Select(bound => bound.Name);

    /// <summary>
    /// Makes a row that fails hold, letting go of others as needed. False if no vector of a usable length satisfies them.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Enforce(int name, double[] row)
    {
        for (double multiplier = 0; ;)
        {
            // The part of the row that no binding one has, by Gram and Schmidt, twice over against cancellation.
            double[] free = [.. row], column = new double[size + 1];
            for (int k = 0; k < 2 * basis.Count; k++)
            {
                double along = Dot(basis[k % basis.Count], free);
                column[k % basis.Count] += along;
                AddMultiple(free, -along, basis[k % basis.Count]);
            }
            double[] trade = column[..basis.Count];
            for (int k = trade.Length - 1; k >= 0; k--)
                AddMultiple(trade.AsSpan(0, k), -(trade[k] /= binding[k].Column[k]), binding[k].Column.AsSpan(0, k));

            double length = Math.Sqrt(Dot(free, free));
            double step = length > Dependent && basis.Count < size ? (1 - Dot(row, Solution)) / (length * length) : double.PositiveInfinity;
            int released = -1;
            for (int k = 0; k < trade.Length; k++)
            {
                if (trade[k] > 0 && binding[k].Multiplier / trade[k] < step)
                    (step, released) = (binding[k].Multiplier / trade[k], k);
            }
            AddMultiple(Solution, step, free);
            if (!(Dot(Solution, Solution) < Longest * Longest))
                return false;
            multiplier += step;
            for (int k = 0; k < trade.Length; k++)
                binding[k].Multiplier -= step * trade[k];
            if (released >= 0)
            {
                Release(released);
                continue;
            }
            column[basis.Count] = length;
            basis.Add(Array.ConvertAll(free, entry => entry / length));
            binding.Add(new Bound(name, column) { Multiplier = multiplier });
            return true;
        }
    }

    // Givens rotations make R triangular again.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Release(int place)
    {
        binding.RemoveAt(place);
        for (int k = place; k < binding.Count; k++)
        {
            double radius = double.Hypot(binding[k].Column[k], binding[k].Column[k + 1]);
            double cos = binding[k].Column[k] / radius, sin = binding[k].Column[k + 1] / radius;
            void Rotate(ref double x, ref double y) => (x, y) = ((cos * x) + (sin * y), (cos * y) - (sin * x));
            for (int later = k; later < binding.Count; later++)
                Rotate(ref binding[later].Column[k], ref binding[later].Column[k + 1]);
            double[] upper = basis[k], lower = basis[k + 1];
            for (int j = 0; j < size; j++)
                Rotate(ref upper[j], ref lower[j]);
        }
        basis.RemoveAt(basis.Count - 1);
    }

    private sealed record Bound(int Name, double[] Column)
    {
        public double Multiplier { get; set; }
    }
}
