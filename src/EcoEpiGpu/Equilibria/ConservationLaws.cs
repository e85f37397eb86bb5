using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace EcoEpiGpu.Equilibria;

/// <summary>Weighted sums of the states that never change, such as S + I + R. Each would make every equilibrium one of a line.</summary>
internal static class ConservationLaws
{
    /// <summary>A combination of the rates that is this small at every probe is rounding error.</summary>
    private const double Vanishing = 1e-11;

    /// <summary>A weight this much smaller than the largest of its law is zero.</summary>
    private const double NoWeight = 1e-8;

    /// <summary>The weights of each law.</summary>
    public static double[][] Of(Model model)
    {
        int n = model.States.Count;
        double[][] rates = [.. model.Probes.Evaluate(model.Equations.Rates, model.IsSpecies).Where(row => row.All(double.IsFinite))];
        if (rates.Length < 2 * n)
            return [];
        // These sums are known to hold, but at extreme probes only to a rounding that is far above Vanishing.
        foreach (double[] row in rates)
            Array.ForEach(model.Equations.Constraints, sum => row[sum.Parts[0]] = -sum.Parts[1..].Sum(i => row[i]));
        double Median(int i) => rates.Select(row => Math.Abs(row[i])).Where(size => size > 0).Order().ToArray() is { Length: > 0 } sizes
            ? sizes[sizes.Length / 2]
            : 1;
        double[] units = [.. Enumerable.Range(0, n).Select(Median)];
        var samples = Matrix<double>.Build.DenseOfRows(rates.Select(row => Normalised([.. row.Select((rate, i) => rate / units[i])])));
        var svd = samples.QR(QRMethod.Thin).R.Svd();
        double[][] laws = [.. Enumerable.Range(0, n).Where(k => svd.S[k] <= Vanishing * svd.S[0]).Select(k => svd.VT.Row(k).ToArray())];
        Reduce(laws, [.. Enumerable.Range(0, n)]);
        return [.. laws.Select(
            law => Normalised([.. Normalised(law).Select((w, i) => Math.Abs(w) < NoWeight ? 0 : w / units[i])]).Select(Tidy).ToArray())];
    }

    /// <summary>
    /// Combines the laws, in place, so that each has weight 1 on a state of its own that the others lack. Returns those states,
    /// taken from the candidates, or null if the candidates cannot carry every law.
    /// </summary>
    public static int[]? Reduce(double[][] laws, int[] candidates)
    {
        var pivots = new int[laws.Length];
        foreach (var (k, law) in laws.Index())
        {
            if (!candidates.Any(i => Math.Abs(law[i]) > NoWeight))
                return null;
            int pivot = pivots[k] = candidates.MaxBy(i => Math.Abs(law[i]));
            double weight = law[pivot];
            for (int i = 0; i < law.Length; i++)
                law[i] /= weight;
            foreach (double[] other in laws.Where(other => other != law))
            {
                double share = other[pivot];
                for (int i = 0; i < law.Length; i++)
                    other[i] -= share * law[i];
            }
        }
        return pivots;
    }

    private static double Tidy(double weight) => Math.Abs(Math.Abs(weight) - 1) < Vanishing ? Math.Sign(weight) : weight;

    private static double[] Normalised(double[] row) =>
        LinearSystem.Largest(row) is > 0 and var largest ? Array.ConvertAll(row, entry => entry / largest) : row;
}
