using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Structure.Fields;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>An equilibrium of equations with delays, in the user's states, and the equations linearised there.</summary>
internal sealed class DelayedRoot
{
    /// <summary>A species is heading for zero if Newton's step takes away more than this share of it.</summary>
    private const double DyingShare = 0.5;

    /// <summary>Convergence is quadratic, so a step of the first size leaves only rounding, which is below the second.</summary>
    private const double Converged = 1e-8, Rounding = 1e-13;

    private const int MostIterations = 12;

    private readonly ModelDynamics dynamics;
    private readonly double[] parameters, sizes, traces, lags;
    private readonly Expr[] lagFormulas;

    /// <param name="dynamics">The model.</param>
    /// <param name="parameters">Of the field.</param>
    /// <param name="guess">With 0 for the species that are taken to be dead.</param>
    /// <param name="sizes">The largest that each state has been.</param>
    /// <param name="traces">What a dead species counts as in the equations: 0, unless they divide by it.</param>
    public DelayedRoot(ModelDynamics dynamics, double[] parameters, double[] guess, double[] sizes, double[] traces) =>
        (this.dynamics, this.parameters, X, this.sizes, this.traces, lags, lagFormulas) =
            (dynamics, parameters, guess, sizes, traces, dynamics.LagsAt(parameters), dynamics.Field.Lags);

    /// <summary>Dead species are exactly 0.</summary>
    public double[] X { get; }

    public double[] Rates => dynamics.NaturalRates(Argument(X), parameters);

    public bool IsDead(int i) => dynamics.Field.IsSpecies(i) && X[i] == 0;

    /// <summary>The change in a state that counts as large.</summary>
    public double Unit(int i) => dynamics.Field.IsSpecies(i) && X[i] > 0 ? X[i] : sizes[i];

    /// <summary>Newton's method, which along a family of roots takes the shortest way. False if it finds none near.</summary>
    public bool Polish(Func<int, bool> mayDie)
    {
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            int[] living = [.. Enumerable.Range(0, X.Length).Where(i => !IsDead(i))];
            if (living.Length == 0)
                return true;
            var (equation, rates) = (Among(living), Rates);
            var matrix = equation.Balanced(equation.AtRest);
            var wanted = equation.Balanced(Matrix<double>.Build.Dense(living.Length, 1, (k, _) => -rates[living[k]] / Unit(living[k])));
            if (!matrix.ForAll(double.IsFinite) || !wanted.ForAll(double.IsFinite))
                return false;
            var step = Shortest(matrix, wanted.Column(0));
            int[] dying = [.. living.Where((i, k) => step[k] < -DyingShare && mayDie(i))];
            Array.ForEach(dying, i => X[i] = 0);
            if (dying.Length > 0)
                continue;
            if (!(step.AbsoluteMaximum() < DyingShare))
                return false;

            // A root at the origin is only ever neared.
            foreach (var (k, i) in living.Index())
                X[i] = X[i] + (step[k] * Unit(i)) is var x && Math.Abs(x) > Rounding * Unit(i) ? x : 0;
            if (step.AbsoluteMaximum() < Converged)
                return (wanted.Column(0) - (matrix * step)).AbsoluteMaximum() < Rounding;
        }

        return false;
    }

    /// <summary>The equations for disturbances of some states, each in its <see cref="Unit"/>.</summary>
    public CharacteristicEquation Among(int[] states) => new(Terms(X, states));

    /// <summary>
    /// How many times too large some offsets are for the leading root to be trusted at that rate. A real root moves with the Jacobian, as
    /// in Kantorovich's theorem. An oscillation's rate moves only with the square of that, and with the part that is the same on both
    /// sides.
    /// </summary>
    public double Excess(int[] states, double[] offsets, double rate)
    {
        var terms = Terms(X, states);
        Matrix<double> odd = Matrix<double>.Build.Dense(states.Length, states.Length), even = odd.Clone();
        foreach (int i in states)
        {
            (double, Matrix<double> Matrix)[] Moved(double by) => Terms([.. X.Select((x, j) => j == i ? x + by : x)], states);
            var (above, below) = (Moved(offsets[i]), IsDead(i) ? null : Moved(-offsets[i]));
            for (int k = 0; k < terms.Length; k++)
            {
                odd += (above[k].Matrix - terms[k].Matrix).PointwiseAbs();
                if (below is not null)
                    even += (above[k].Matrix + below[k].Matrix - (2 * terms[k].Matrix)).PointwiseAbs();
            }
        }

        var equation = new CharacteristicEquation(terms);
        double real = 2 * Radius(equation.AtRest.Inverse().PointwiseAbs() * odd), bending = Radius(odd);
        return Math.Max(real, Math.Sqrt((Radius(even) + (4 * bending * bending / Radius(equation.Gross))) / -rate));
    }

    private static Vector<double> Shortest(Matrix<double> matrix, Vector<double> wanted)
    {
        const double Singular = CharacteristicEquation.Singular;
        if (matrix.LU() is var lu && Math.Abs(lu.Determinant) > Math.Sqrt(Singular))
            return lu.Solve(wanted);
        var svd = matrix.Svd();
        return svd.VT.TransposeThisAndMultiply(
            svd.U.TransposeThisAndMultiply(wanted).MapIndexed((k, part) => svd.S[k] > Singular ? part / svd.S[k] : 0));
    }

    // A bound on the spectral radius of a matrix with no negative entry, which unlike a norm hardly depends on the units.
    private static double Radius(Matrix<double> matrix)
    {
        double norm = matrix.InfinityNorm();
        return norm > 0 ? norm * Math.Pow((matrix / norm).Power(4).InfinityNorm(), 0.25) : norm;
    }

    private double[] Argument(double[] x) => dynamics.WithPast([.. x.Zip(traces, (value, trace) => value + trace)]);

    // The Jacobians at x, by the present states and by those at each lag.
    private (double Lag, Matrix<double> Matrix)[] Terms(double[] x, int[] states)
    {
        var (field, jacobian) = (dynamics.Field, dynamics.NaturalJacobian(Argument(x), parameters));
        Matrix<double> Scaled(int[] columns) => Matrix<double>.Build.Dense(states.Length, states.Length, (r, c) =>
            columns[c] < 0 ? 0 : jacobian[(states[r] * field.Size) + columns[c]] * Unit(states[c]) / Unit(states[r]));
        int[] Columns(Expr lag) => Array.ConvertAll(states, state =>
            Array.FindIndex(field.Delayed, past => past.Source == state && past.Lag == lag) is >= 0 and var k ? field.Present + k : -1);
        return [(0, Scaled(states)), .. lagFormulas.Select((lag, k) => (lags[k], Scaled(Columns(lag))))];
    }
}
