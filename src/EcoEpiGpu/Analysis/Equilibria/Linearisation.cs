using System.Numerics;
using EcoEpiGpu.Reference.Classification;
using EcoEpiGpu.Reference.Roots;
using EcoEpiGpu.Structure;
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
    private readonly (double Lag, Func<int, int, double> Slope)[] delayed;

    public Linearisation(Balance balance, Face face, double[] state, double[] point)
    {
        (this.balance, this.face, this.state, this.point) = (balance, face, state, point);
        (values, delayed) = (balance.RatesAndJacobian(state, point), balance.Delayed.At(state, point));
        // A state that is not a species, such as a pathogen in the water, takes part in an invasion if it is zero and feeds one.
        outside = [.. face.Absent.Where(i => !IsHeld(i))];
        for (int k = 0; k < outside.Count; k++)
            outside.AddRange([.. face.Independent.Where(j => state[j] == 0 && !outside.Contains(j) && Acts(j, outside[k]))]);
        Inside = outside.Count == 0 ? face.Independent : [.. face.Independent.Except(outside)];
    }

    /// <summary>The states that a disturbance within the face moves freely.</summary>
    public int[] Inside { get; }

    /// <summary>The Jacobian among the states <see cref="Inside"/>, of which there must be some.</summary>
    public Matrix<double> Jacobian => face.Restrict(Slope, Inside, point);

    /// <summary>The linear equations among the same states, with their delays.</summary>
    public CharacteristicEquation Equation => new(Terms(slope => face.Restrict(slope, Inside, point)));

    /// <summary>Null if the face is no place of rest after all, because something feeds an absent species.</summary>
    public Equilibrium? Equilibrium() => face.Absent.Any(i => values[i] > 0) ? null : Spectra();

    /// <summary>The eigenvalues, whether or not the state is at rest.</summary>
    public Equilibrium Spectra()
    {
        var within = Inside.Length == 0 ? []
            : Eigenvalues(slope => face.Restrict(slope, Inside, point), [.. Inside.Select(i => balance.Unit(i, state[i]))]);
        List<Complex> all = [.. within];
        List<Invasion> invasions = [.. face.Absent.Where(IsHeld).Select(i => new Invasion([i], double.NegativeInfinity))];
        foreach (int[] block in Blocks.Of(outside, Acts))
        {
            var spectrum = Eigenvalues(slope => Among(block, slope), [.. block.Select(i => balance.Scales[i])]);
            all.AddRange(spectrum);
            invasions.Add(new Invasion(block, spectrum.Max(Growth)));
        }
        return new Equilibrium(
            face, state, point, within, [.. all.OrderByDescending(Growth).ThenByDescending(z => z.Imaginary)], [.. invasions]);
    }

    /// <summary>The Jacobian among any states.</summary>
    public Matrix<double> Among(int[] states) => Among(states, Slope);

    private static Matrix<double> Among(int[] states, Func<int, int, double> slope) =>
        Matrix<double>.Build.Dense(states.Length, states.Length, (i, j) => slope(states[i], states[j]));

    private DelayTerm[] Terms(Func<Func<int, int, double>, Matrix<double>> matrixOf) =>
    [
        new(0, matrixOf((i, j) => Slope(i, j) - delayed.Sum(term => term.Slope(i, j))).ToRowMajorArray()),
        .. delayed.Select(term => new DelayTerm(term.Lag, matrixOf(term.Slope).ToRowMajorArray())),
    ];

    // In the states' own units the matrix is balanced, which MathNet does not do by itself.
    private Complex[] Eigenvalues(Func<Func<int, int, double>, Matrix<double>> matrixOf, double[] units)
    {
        Matrix<double> Scaled(Func<int, int, double> of) =>
            matrixOf(of).MapIndexed((i, j, slope) => i == j ? slope : slope * units[j] / units[i]);
        return balance.Spectrum.Find(Terms(Scaled), units.Length) ?? [.. units.Select(_ => new Complex(double.NaN, 0))];
    }

    private double Growth(Complex eigenvalue) => balance.Model.TimeScale.Exponent(eigenvalue).Real;

    // Adding 0 turns -0 into 0.
    private double Slope(int i, int j) => values[(state.Length * (1 + i)) + j] + 0.0;

    // A gain and its delayed loss may cancel at rest.
    private bool Acts(int j, int i) => Math.Abs(Slope(i, j)) > 0 || Array.Exists(delayed, term => Math.Abs(term.Slope(i, j)) > 0);

    private bool IsHeld(int i) =>
        values[i] < 0 || balance.Spectrum.Overshoots(Slope(i, i), Enumerable.Range(0, state.Length).Select(j => Slope(i, j)));
}
