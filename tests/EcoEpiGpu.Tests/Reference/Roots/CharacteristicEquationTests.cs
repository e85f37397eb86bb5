using System.Numerics;
using EcoEpiGpu.Reference.Roots;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Tests.Reference.Roots;

public class CharacteristicEquationTests
{
    private const int Nodes = 36;

    [Fact]
    public void No_root_that_a_spectral_discretisation_shows_is_missed()
    {
        var random = new Random(7);
        for (int trial = 0; trial < 100; trial++)
        {
            int n = 1 + (trial % 3);
            Matrix<double> Sparse() =>
                Matrix<double>.Build.Dense(n, n, (_, _) => random.Next(4) == 0 ? 0 : (3 * random.NextDouble()) - 1.7);
            double longest = 0.3 + (5 * random.NextDouble());
            (double, Matrix<double>)[] terms = [(0, Sparse()), (longest * random.NextDouble(), Sparse()), (longest, Sparse())];
            var equation = new CharacteristicEquation([.. terms.Select(term => new DelayTerm(term.Item1, term.Item2.ToRowMajorArray()))]);
            var found = equation.Rightmost(2, withUnstable: true);
            Assert.True(found is [_, ..], $"trial {trial}");

            // The discretisation also has eigenvalues of its own, at high frequencies.
            bool IsRoot(Complex z) => equation.At(z).Svd(computeVectors: false).S.Last().Magnitude < 1e-7;
            Assert.All(found, root => Assert.True(IsRoot(root), $"trial {trial}: {root} is no root"));
            Assert.All(
                Collocated(terms, longest).Where(z => z.Real > Math.Min(found[^1].Real, 0) + 1e-5 && IsRoot(z)),
                root => Assert.True(found.Any(z => (z - root).Magnitude < 1e-5), $"trial {trial}: {root} was missed"));
        }
    }

    [Theory]
    [InlineData(-Math.PI / 2, 0, Math.PI / 2)]
    [InlineData(-1 / Math.E, -1, 0)]
    [InlineData(Math.E, 1, 0)]
    public void Roots_on_the_axis_and_repeated_ones_are_found(double slope, double real, double imaginary) => Assert.InRange(
        (new CharacteristicEquation([new(1, [slope])]).Rightmost(1)![0]
            - new Complex(real, imaginary)).Magnitude,
        0, 1e-6);

    // The eigenvalues of d/dt on the history, at Chebyshev points (Breda, Maset and Vermiglio, 2005).
    private static Complex[] Collocated((double Lag, Matrix<double> Matrix)[] terms, double longest)
    {
        int n = terms[0].Matrix.RowCount;
        double[] times = [.. Enumerable.Range(0, Nodes).Select(k => longest * (Math.Cos(Math.PI * k / (Nodes - 1)) - 1) / 2)];
        IEnumerable<int> Others(int k) => Enumerable.Range(0, Nodes).Where(j => j != k);
        double Basis(int k, double t) => Others(k).Aggregate(1.0, (product, j) => product * (t - times[j]) / (times[k] - times[j]));
        double Weight(int k) => (k % 2 == 0 ? 1 : -1) * (k is 0 or Nodes - 1 ? 0.5 : 1);
        double Slope(int at, int k) => at == k ? -Others(at).Sum(j => Slope(at, j)) : Weight(k) / Weight(at) / (times[at] - times[k]);
        var generator = Matrix<double>.Build.Dense(n * Nodes, n * Nodes, (r, c) =>
            r < n ? terms.Sum(term => term.Matrix[r, c % n] * Basis(c / n, -term.Lag)) : r % n == c % n ? Slope(r / n, c / n) : 0);
        return [.. generator.Evd().EigenValues];
    }
}
