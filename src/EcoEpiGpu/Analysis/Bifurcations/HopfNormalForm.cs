using System.Numerics;
using EcoEpiGpu.Analysis.Equilibria;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Models;
using MathNet.Numerics.LinearAlgebra;
using ComplexVector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace EcoEpiGpu.Analysis.Bifurcations;

/// <summary>
/// The first Lyapunov coefficient by the projection formula, from exact second and third derivatives. The eigenvector has length 1
/// in the model's own states, and the sum is divided by twice the frequency. For a map the sum is turned back by the angle
/// of the multiplier, and halved. With delays the characteristic matrix takes the Jacobian's place, and each direction has a past
/// (Diekmann et al., 1995). Other conventions change its size, not its sign.
/// </summary>
internal sealed class HopfNormalForm
{
    /// <summary>A coefficient this much smaller than its terms is zero.</summary>
    private const double Cancelled = 1e-8;

    /// <summary>Inverse iteration needs a shift that is close to the eigenvalue, but not on it.</summary>
    private const double Shift = 1e-9;

    /// <summary>Where branches cross the state is known only roughly, and leaves this much of a quadratic term that is zero.</summary>
    private const double Symmetric = 1e-3;

    private readonly Balance balance;
    private readonly Lazy<Tape>[] derivatives;
    private readonly Delay[] delays;
    private readonly Tape lags;

    public HopfNormalForm(Balance balance)
    {
        (this.balance, delays) = (balance, balance.Model.Equations.Delays);
        lags = new Tape(balance.Model.Equations.Axes, [.. delays.Select(delay => delay.Lag)]);
        derivatives = [new(() => Directional(2)), new(() => Directional(3))];
    }

    /// <summary>The eigenvalue with positive frequency whose exponent is closest, in angle, to the imaginary axis.</summary>
    public static Complex? CriticalPair(Equilibrium equilibrium) =>
        equilibrium.Within.Where(value => value.Imaginary > 0).Select(value => (Complex?)value)
            .MinBy(value => Damping(equilibrium, value!.Value));

    /// <summary>How much an oscillation grows or fades for each radian that it turns.</summary>
    public static double Damping(Equilibrium equilibrium, Complex eigenvalue)
    {
        var exponent = equilibrium.Exponent(eigenvalue);
        return Math.Abs(exponent.Real / exponent.Imaginary);
    }

    /// <summary>The direction in which a map's fixed point splits at a flip, over all states.</summary>
    public double[] FlipMode(Bifurcation at)
    {
        var linear = new Linearisation(balance, at.Face, at.State, at.Point);
        var mode = NullVector(Shifted(linear, -1));
        return [.. at.Face.Embedding(linear.Inside, at.Point) * (mode / mode[mode.AbsoluteMaximumIndex()]).Real()];
    }

    /// <summary>Whether branches that cross at a map's multiplier of 1 make a pitchfork: the normal form has no quadratic term.</summary>
    public bool IsPitchfork(Equilibrium at)
    {
        var linear = new Linearisation(balance, at.Face, at.State, at.Point);
        var shifted = Shifted(linear, 1);
        var (q, p) = (NullVector(shifted), NullVector(shifted.Transpose()));
        var mode = at.Face.Embedding(linear.Inside, at.Point).ToComplex() * q;
        var bend = Multilinear(at, [[.. mode], [.. mode]]);
        double size = linear.Inside.Max(i => mode[i].Magnitude / balance.Unit(i, at.State[i]));
        return (p * ComplexVector.Build.DenseOfEnumerable(linear.Inside.Select(i => bend[i])) / (p * q)).Magnitude < Symmetric * size;
    }

    public HopfPoint At(Equilibrium equilibrium, Complex eigenvalue)
    {
        var linear = new Linearisation(balance, equilibrium.Face, equilibrium.State, equilibrium.Point);
        var equation = linear.Equation;
        var embedding = equilibrium.Face.Embedding(linear.Inside, equilibrium.Point).ToComplex();
        double omega = equilibrium.Exponent(eigenvalue).Imaginary;
        double[] lagsHere = lags.Evaluate(equilibrium.Point);

        var shifted = equation.At(eigenvalue + (Shift * omega));
        var q = NullVector(shifted);
        q /= (embedding * q).L2Norm();
        var p = NullVector(shifted.Transpose());
        p /= p * (equation.SlopeAt(eigenvalue) * q);

        // Over all states, and then the delayed ones, for a disturbance that goes as that exponent.
        Complex[] Spread(ComplexVector inside, Complex exponent)
        {
            var all = embedding * inside;
            return [.. all, .. delays.Select((delay, k) => all[delay.State] * Complex.Exp(-exponent * lagsHere[k]))];
        }

        ComplexVector Form(params Complex[][] directions)
        {
            var all = Multilinear(equilibrium, directions);
            return ComplexVector.Build.DenseOfEnumerable(linear.Inside.Select(i => all[i]));
        }

        // The second-order response to the mode: a shift of the mean, and an overtone.
        Complex[] Response(Complex at, ComplexVector drive) => Spread(equation.At(at).Solve(drive), at);
        var loss = LossOfStability.Of(equilibrium.Face);
        Complex[] mode = Spread(q, eigenvalue), conjugate = Array.ConvertAll(mode, Complex.Conjugate);
        Complex[] terms =
        [
            p * Form(mode, mode, conjugate),
            2 * (p * Form(mode, Response(balance.Still, Form(mode, conjugate)))),
            p * Form(conjugate, Response(loss.Overtone(eigenvalue), Form(mode, mode))),
        ];
        var (sum, unit) = (terms.Aggregate(Complex.Add), loss.Unit(eigenvalue));
        double coefficient = (sum / unit).Real;
        string? criticality = loss.IsResonant(eigenvalue) ? null
            : !(Math.Abs(coefficient) > Cancelled * terms.Sum(term => term.Magnitude) / unit.Magnitude) ? HopfPoint.Degenerate
            : coefficient < 0 ? "supercritical"
            : "subcritical";
        return new HopfPoint(omega, coefficient, criticality, [.. embedding * q]);
    }

    private static Matrix<Complex> Shifted(Linearisation linear, double multiplier) =>
        (linear.Jacobian - (multiplier * (1 + Shift) * Matrix<double>.Build.DenseIdentity(linear.Inside.Length))).ToComplex();

    private static ComplexVector NullVector(Matrix<Complex> nearlySingular)
    {
        var lu = nearlySingular.LU();
        var start = ComplexVector.Build.Dense(nearlySingular.RowCount, i => Complex.FromPolarCoordinates(1, i * i));
        return lu.Solve(lu.Solve(start).Normalize(2)).Normalize(2);
    }

    private Tape Directional(int order)
    {
        var equations = balance.Model.Equations;
        Expr[] variables = [.. equations.States, .. delays.Select(delay => delay.Variable)];
        Expr[][] directions = [.. Enumerable.Range(0, order)
            .Select(k => Functions.Vector(variables.Length, i => Expr.Variable($"direction {k} {i}")))];
        var derivative = directions.Aggregate(balance.RatesWithPast, (rates, direction) => Derivative.Along(rates, variables, direction));
        return new Tape([.. balance.Inputs, .. directions.SelectMany(direction => direction)], equations.AtRest(derivative));
    }

    // The form is linear in each direction, so it is a sum over every choice of real and imaginary parts.
    private Complex[] Multilinear(Equilibrium at, Complex[][] directions)
    {
        var sum = new Complex[balance.Size];
        for (uint choice = 0; choice < 1 << directions.Length; choice++)
        {
            var parts = directions.SelectMany((direction, k) => direction.Select(z => ((choice >> k) & 1) == 0 ? z.Real : z.Imaginary));
            double[] values = derivatives[directions.Length - 2].Value.Evaluate([.. at.State, .. at.Point, .. parts]);
            var factor = Enumerable.Repeat(Complex.ImaginaryOne, BitOperations.PopCount(choice)).Aggregate(Complex.One, Complex.Multiply);
            for (int i = 0; i < sum.Length; i++)
                sum[i] += factor * values[i];
        }
        return sum;
    }
}
