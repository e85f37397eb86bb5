using EcoEpiGpu.Analysis.Equilibria;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<double>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// The equilibria of one face as an axis varies. A species' coordinate is its logarithm, so a branch never leaves its face: it
/// runs out in a tail towards the transcritical point where the species vanishes.
/// </summary>
internal class EquilibriumCurve(Balance balance, Face face, AxisRange[] axes, double[] basePoint, Pace pace)
    : Curve<Equilibrium>(axes, basePoint, pace)
{
    public Face Face => face;

    protected Balance Balance => balance;

    /// <summary>The coordinates of a state, at the given value of each of the model's axes.</summary>
    public Vector CoordinatesOf(double[] state, double[] point) => Vector.Build.DenseOfEnumerable(face.States
        .Select(i => balance.IsSpecies[i] ? Math.Log(state[i]) : Math.Asinh(state[i] / balance.Scales[i]))
        .Concat(Axes.Select(axis => axis.CoordinateOf(point[axis.Index]))));

    protected Linearisation LinearisationAt(Vector at) => new(balance, face, StateAt(at), PointAt(at));

    protected override Linear[]? Linearise(Vector at)
    {
        double[] state = StateAt(at), point = PointAt(at), values = new double[balance.Outputs], byAxis = balance.AxisSlopes(state, point);
        balance.Evaluate(state, point, values);
        double Unit(int i, int j) => balance.IsSpecies[i] ? state[i] : balance.Scales[i] * Math.Cosh(at[j]);
        return
        [
            .. face.Equations.Select(equation => new Linear(
                values[equation],
                [
                    .. face.States.Select((i, j) => values[balance.Slope(equation, i)] * Unit(i, j)),
                    .. Axes.Select((axis, k) => byAxis[(equation * point.Length) + axis.Index] * axis.SlopeAt(at[face.States.Length + k])),
                ])),
        ];
    }

    protected override Equilibrium? Describe(Vector at) => LinearisationAt(at).Equilibrium();

    private double[] StateAt(Vector at)
    {
        var state = new double[balance.Size];
        foreach (var (j, i) in face.States.Index())
            state[i] = balance.IsSpecies[i]
                ? Math.Exp(at[j])
                : RootSearch.Snapped(balance.Scales[i] * Math.Sinh(at[j]), balance.Scales[i]);
        return state;
    }
}
