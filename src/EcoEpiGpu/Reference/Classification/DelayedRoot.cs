using EcoEpiGpu.Reference.Roots;
using EcoEpiGpu.Structure.Fields;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>An equilibrium of equations with delays, in the user's states, and the equations linearised there.</summary>
/// <param name="dynamics">The model.</param>
/// <param name="parameters">Of the field.</param>
/// <param name="guess">With 0 for the species that are taken to be dead.</param>
/// <param name="sizes">The largest that each state has been.</param>
/// <param name="traces">What a dead species counts as in the equations: 0, unless they divide by it.</param>
/// <param name="mayDie">Whether a species may be taken to be dead, if Newton's step heads that way.</param>
internal sealed class DelayedRoot(
    ModelDynamics dynamics, double[] parameters, double[] guess, double[] sizes, double[] traces, Func<int, bool> mayDie) : INewtonProblem
{
    /// <summary>A species is heading for zero if Newton's step takes away more than this share of it.</summary>
    private const double DyingShare = 0.5;

    /// <summary>Convergence is quadratic, so a step of the first size leaves only rounding, which is below the second.</summary>
    private const double Converged = 1e-8, Rounding = 1e-13;

    private const int MostIterations = 12;

    private readonly double[] lags = dynamics.LagsAt(parameters);
    private readonly int[] all = [.. Enumerable.Range(0, guess.Length)];

    /// <summary>Dead species are exactly 0.</summary>
    public double[] X => guess;

    public double[] Rates => dynamics.NaturalRates(Argument(X), parameters);

    double INewtonProblem.Singular => CharacteristicEquation.Singular;

    public bool IsDead(int i) => dynamics.Field.IsSpecies(i) && X[i] == 0;

    /// <summary>The change in a state that counts as large.</summary>
    public double Unit(int i) => dynamics.Field.IsSpecies(i) && X[i] > 0 ? X[i] : sizes[i];

    /// <summary>False if there is no root near.</summary>
    public bool Polish()
    {
        var problem = this;
        return Newton.Solve(ref problem, X.Length, MostIterations);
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
        var (terms, n) = (Terms(X, states), states.Length);
        double[] odd = new double[n * n], even = new double[n * n];
        foreach (int i in states)
        {
            var (above, below) = (TermsBeside(i, offsets[i], states), IsDead(i) ? null : TermsBeside(i, -offsets[i], states));
            for (int k = 0; k < terms.Length; k++)
            {
                for (int at = 0; at < odd.Length; at++)
                {
                    odd[at] += Math.Abs(above[k].Matrix[at] - terms[k].Matrix[at]);
                    even[at] += below is null ? 0 : Math.Abs(above[k].Matrix[at] + below[k].Matrix[at] - (2 * terms[k].Matrix[at]));
                }
            }
        }

        var equation = new CharacteristicEquation(terms);
        double real = 2 * Radius(LinearSystem.Product(SizesOfInverse(equation.AtRest, n), odd, n), n), bending = Radius(odd, n);
        return Math.Max(real, Math.Sqrt((Radius(even, n) + (4 * bending * bending / Radius(equation.Gross, n))) / -rate));
    }

    // A dead species keeps its place, by an equation that holds it.
    bool INewtonProblem.Linearise(Span<double> jacobian, Span<double> values)
    {
        var (terms, rates, n) = (Terms(X, all), Rates, X.Length);
        for (int i = 0; i < n; i++)
        {
            values[i] = IsDead(i) ? 0 : rates[i] / Unit(i);
            for (int k = 0; k < terms.Length && IsDead(i); k++)
            {
                for (int j = 0; j < n; j++)
                    terms[k].Matrix[(i * n) + j] = terms[k].Matrix[(j * n) + i] = k == 0 && j == i ? 1 : 0;
            }
        }

        var equation = new CharacteristicEquation(terms);
        equation.AtRest.CopyTo(jacobian);
        equation.Balance(jacobian, values);
        return true;
    }

    Search INewtonProblem.Move(NewtonStep step)
    {
        bool dies = false;
        foreach (int i in all)
        {
            if (step.Change[i] < -DyingShare && mayDie(i))
                (X[i], dies) = (0, true);
        }

        if (dies || step.Size >= DyingShare)
            return dies ? Search.GoesOn : Search.Failed;

        // A root at the origin is only ever neared.
        foreach (int i in all)
            X[i] = !IsDead(i) && X[i] + (step.Change[i] * Unit(i)) is var x && Math.Abs(x) > Rounding * Unit(i) ? x : 0;
        return step.Size >= Converged ? Search.GoesOn : step.Leftover < Rounding ? Search.Found : Search.Failed;
    }

    private static double[] SizesOfInverse(double[] matrix, int n)
    {
        var sizes = new double[n * n];
        for (int j = 0; j < n; j++)
        {
            var column = new double[n];
            column[j] = 1;
            bool isRegular = LinearSystem.Solve([.. matrix], column) > 0;
            for (int i = 0; i < n; i++)
                sizes[(i * n) + j] = isRegular ? Math.Abs(column[i]) : double.NaN;
        }
        return sizes;
    }

    // ‖M⁴‖^¼: a bound on the spectral radius of a matrix with no negative entry, which unlike a norm hardly depends on the units.
    private static double Radius(double[] matrix, int n)
    {
        double norm = LinearSystem.Norm(matrix, n);
        double[] scaled = Array.ConvertAll(matrix, entry => entry / norm), square = LinearSystem.Product(scaled, scaled, n);
        return norm > 0 ? norm * Math.Sqrt(Math.Sqrt(LinearSystem.Norm(LinearSystem.Product(square, square, n), n))) : norm;
    }

    private double[] Argument(double[] x)
    {
        var argument = new double[dynamics.Size];
        for (int i = 0; i < argument.Length; i++)
            argument[i] = x[dynamics.Field.SourceOf(i)] + traces[dynamics.Field.SourceOf(i)];
        return argument;
    }

    private DelayTerm[] TermsBeside(int state, double by, int[] states)
    {
        double[] x = [.. X];
        x[state] += by;
        return Terms(x, states);
    }

    // The Jacobians at x, by the present states and by those at each lag.
    private DelayTerm[] Terms(double[] x, int[] states)
    {
        var (field, jacobian, n) = (dynamics.Field, dynamics.NaturalJacobian(Argument(x), parameters), states.Length);
        var terms = new DelayTerm[lags.Length + 1];
        for (int k = 0; k < terms.Length; k++)
            terms[k] = new(k == 0 ? 0 : lags[k - 1], new double[n * n]);
        for (int j = 0; j < field.Size; j++)
        {
            int column = Array.IndexOf(states, field.SourceOf(j)), k = j < field.Present ? 0 : 1 + dynamics.LagOf[j - field.Present];
            for (int row = 0; row < n && column >= 0; row++)
                terms[k].Matrix[(row * n) + column] = jacobian[(states[row] * field.Size) + j] * Unit(states[column]) / Unit(states[row]);
        }
        return terms;
    }
}
