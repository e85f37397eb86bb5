using System.Runtime.CompilerServices;
using EcoEpiGpu.Analysis.Verification;

namespace EcoEpiGpu.Analysis.Proofs;

/// <summary>
/// Looks for a function that the <see cref="Verifier"/> accepts, in one <see cref="Family"/> after another. That V falls at a point is
/// linear in its weights, so they are fitted to some probes, and each point where the fit fails becomes one more. Nothing here is trusted.
/// </summary>
internal sealed class LyapunovSearch
{
    /// <summary>The degrees that are tried, by the number of coordinates. Beyond them the verifier's polynomials grow too large.</summary>
    private static readonly int[][] Degrees = [[], [0, 1, 2, 4, 8], [0, 1, 2, 4, 6, 8, 12], [0, 1, 2, 3, 4, 6], [0, 1, 2, 3, 4], [0, 1, 2]];

    private const int ScatteredPerCoordinate = 300;

    /// <summary>A probe is fitted to a fall of 1. One that falls by less than this is failing.</summary>
    private const double Enough = 0.8, Poor = 0.5;

    /// <summary>Steps of a random descent from each binding probe, and from each of the verifier's doubts.</summary>
    private const int StepsFromBinding = 12, StepsFromDoubt = 100;

    private const int MostRounds = 150, MostVerifications = 30, DoubtsAtOnce = 4;

    /// <summary>The coefficients that all the verifications together may look at: some ten seconds' work.</summary>
    private const long Budget = 1_000_000_000;

    /// <summary>Weights are whole numbers, for print. Times this, their rounding changes a fall by about 0.1.</summary>
    private const double Fineness = 3;

    private readonly double[] centre;
    private readonly bool[] isAbsent;
    private readonly CancellationToken cancellation;
    private readonly Positivity positivity;
    private readonly Probes source;
    private readonly List<Probe> probes;

    public LyapunovSearch(WrittenField field, double[] centre, bool[] isAbsent, CancellationToken cancellation)
    {
        (Field, this.centre, this.isAbsent, this.cancellation) = (field, centre, isAbsent, cancellation);
        (source, positivity) = (new Probes(field, centre, isAbsent), new Positivity(Budget, cancellation));
        probes = [.. Enumerable.Range(0, ScatteredPerCoordinate * centre.Length).Select(source.Scattered)];
    }

    public WrittenField Field { get; }

    /// <summary>Those worth trying, the simplest first.</summary>
    public IEnumerable<Family> Families()
    {
        // Where one coordinate's rate divides by another, as Leslie's y(1 - y/x) does, only a term in their ratio can outweigh the pole.
        int[] present = [.. Enumerable.Range(0, centre.Length).Where(i => !isAbsent[i])];
        (int, int)[] poles =
            [.. from i in present from j in present where i != j && Field.Rates[i].Order(j) < Field.Denominator.Order(j) select (i, j)];
        IEnumerable<Family> With((int, int)[] ratios) => Degrees[centre.Length].Select(degree => new Family(isAbsent, degree, ratios));
        return With([]).Concat(poles.Length > 0 ? With(poles) : []);
    }

    /// <summary>A verified function, or null.</summary>
    /// <exception cref="UnprovableException">None could be verified, whatever it were.</exception>
    public LyapunovFunction? In(Family family)
    {
        var fit = new ShortestVector(family.Size);
        List<double[]> rows =
            [.. Enumerable.Range(0, family.Positive).Select(k => Enumerable.Range(0, family.Size).Select(j => j == k ? 1.0 : 0).ToArray())];
        for (int round = 0, verifications = 0; round < MostRounds && verifications < MostVerifications && !positivity.IsSpent; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            while (rows.Count < family.Positive + probes.Count)
            {
                rows.Add(new double[family.Size]);
                family.Fall(probes[rows.Count - family.Positive - 1], rows[^1]);
            }
            if (!Fit(fit, rows))
                return null;
            Probe[] binding = [.. fit.Binding.Where(row => row >= family.Positive).Select(row => probes[row - family.Positive])];
            if (Descend(family, fit.Solution, binding, StepsFromBinding) < Poor)
                continue;

            var function = family.With(centre, [.. fit.Solution.Select(weight => (int)Math.Round(Fineness * weight))]);
            Probe[] doubts =
                [.. Verifier.Doubts(Field, function, positivity).Take(DoubtsAtOnce).Select(u => source.At(Array.ConvertAll(u, Math.Log)))];
            if (doubts.Length == 0)
                return function;
            verifications++;
            if (!(Descend(family, fit.Solution, doubts, StepsFromDoubt) < Enough))
                return null;
        }
        return null;
    }

    // Most rows never bind. So the worst of the failing ones are settled among themselves before all are looked at again.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool Fit(ShortestVector fit, List<double[]> rows)
    {
        const double Holds = 0.95;
        var working = fit.Binding.ToList();
        double Fall(int row) => Spans.Dot(rows[row], fit.Solution);
        for (int steps = 100 * fit.Solution.Length; ;)
        {
            int[] failing =
                [.. Enumerable.Range(0, rows.Count).Where(row => Fall(row) < Holds).OrderBy(Fall).Take(2 * fit.Solution.Length)];
            if (failing.Length == 0)
                return true;
            working = [.. fit.Binding, .. failing];
            while (working.MinBy(Fall) is var worst && Fall(worst) < Holds)
            {
                if (steps-- == 0 || !fit.Enforce(worst, rows[worst]))
                    return false;
            }
        }
    }

    // Keeps the failing probes that it comes to, and gives the least fall that it has met.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Descend(Family family, double[] weights, Probe[] starts, int steps)
    {
        double[] row = new double[family.Size];
        double least = double.PositiveInfinity;
        foreach (var start in starts)
        {
            var (lowest, fall) = (start, double.PositiveInfinity);
            for (int step = 0; step <= steps; step++)
            {
                var next = step == 0 ? start : source.Beside(lowest);
                family.Fall(next, row);
                (lowest, fall) = Spans.Dot(row, weights) is var there && there < fall ? (next, there) : (lowest, fall);
            }
            if (fall < Enough)
                probes.Add(lowest);
            least = Math.Min(least, fall);
        }
        return least;
    }
}
