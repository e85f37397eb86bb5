using System.Numerics;
using EcoEpiGpu.Reference.Classification;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>
/// The Jacobian at a state on a face. It is block triangular there, and the blocks are taken one by one: that names the
/// invader behind each eigenvalue, and an infinite slope between blocks, as of sqrt(x), does no harm.
/// </summary>
internal sealed class Linearisation
{
    private readonly Balance balance;
    private readonly Face face;
    private readonly double[] state;
    private readonly double[] point;
    private readonly double[] values;
    private readonly List<int> outside;

    public Linearisation(Balance balance, Face face, double[] state, double[] point)
    {
        (this.balance, this.face, this.state, this.point) = (balance, face, state, point);
        values = balance.RatesAndJacobian(state, point);
        // A state that is not a species, such as a pathogen in the water, takes part in an invasion if it is zero and feeds one.
        outside = [.. face.Absent.Where(i => !IsHeld(i))];
        for (int k = 0; k < outside.Count; k++)
            outside.AddRange([.. face.Independent.Where(j => state[j] == 0 && !outside.Contains(j) && Math.Abs(Slope(outside[k], j)) > 0)]);
        Inside = outside.Count == 0 ? face.Independent : [.. face.Independent.Except(outside)];
    }

    /// <summary>The states that a disturbance within the face moves freely.</summary>
    public int[] Inside { get; }

    /// <summary>The Jacobian among the states <see cref="Inside"/>, of which there must be some.</summary>
    public Matrix<double> Jacobian => face.Restrict(Slope, Inside, point);

    /// <summary>Null if the face is no place of rest after all, because something feeds an absent species.</summary>
    public Equilibrium? Equilibrium() => face.Absent.Any(i => values[i] > 0) ? null : Spectra();

    /// <summary>The eigenvalues, whether or not the state is at rest.</summary>
    public Equilibrium Spectra()
    {
        var within = Inside.Length == 0 ? [] : Eigenvalues(Jacobian, [.. Inside.Select(i => balance.Unit(i, state[i]))]);
        List<Complex> all = [.. within];
        List<Invasion> invasions = [.. face.Absent.Where(IsHeld).Select(i => new Invasion([i], double.NegativeInfinity))];
        foreach (int[] block in Blocks())
        {
            var spectrum = Eigenvalues(Among(block), [.. block.Select(i => balance.Scales[i])]);
            all.AddRange(spectrum);
            invasions.Add(new Invasion(block, spectrum.Max(Growth)));
        }
        return new Equilibrium(
            face, state, point, within, [.. all.OrderByDescending(Growth).ThenByDescending(z => z.Imaginary)], [.. invasions]);
    }

    /// <summary>The Jacobian among any states.</summary>
    public Matrix<double> Among(int[] states) =>
        Matrix<double>.Build.Dense(states.Length, states.Length, (i, j) => Slope(states[i], states[j]));

    // In the states' own units the matrix is balanced, which MathNet does not do by itself.
    private static Complex[] Eigenvalues(Matrix<double> matrix, double[] units) => units.Length == 1
        ? [matrix[0, 0]]
        : Spectrum.Of(matrix.MapIndexed((i, j, slope) => slope * units[j] / units[i]))
            ?? [.. units.Select(_ => new Complex(double.NaN, 0))];

    private double Growth(Complex eigenvalue) => balance.IsDiscrete ? Math.Log(eigenvalue.Magnitude) : eigenvalue.Real;

    // Adding 0 turns -0 into 0.
    private double Slope(int i, int j) => values[(state.Length * (1 + i)) + j] + 0.0;

    // A map may take a rare species below zero, where it is held, in one generation.
    private bool IsHeld(int i) =>
        values[i] < 0 || (balance.IsDiscrete && Slope(i, i) < 0 && Enumerable.Range(0, state.Length).All(j => Slope(i, j) <= 0));

    // The sets of states that all feed one another.
    private IEnumerable<int[]> Blocks()
    {
        List<int> FedBy(int source)
        {
            List<int> reached = [source];
            for (int k = 0; k < reached.Count; k++)
                reached.AddRange([.. outside.Where(i => !reached.Contains(i) && Math.Abs(Slope(i, reached[k])) > 0)]);
            return reached;
        }

        var reach = outside.ToDictionary(i => i, FedBy);
        return outside.Order().Select(i => reach[i].Where(j => reach[j].Contains(i)).Order().ToArray()).DistinctBy(block => block[0]);
    }
}
