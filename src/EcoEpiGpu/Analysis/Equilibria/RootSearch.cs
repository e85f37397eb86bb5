using EcoEpiGpu.Models.Grids;

namespace EcoEpiGpu.Analysis.Equilibria;

/// <summary>A state at which a face's equations hold. One that is not isolated stands for a whole curve or surface of them.</summary>
internal sealed record Root(double[] State, bool IsIsolated);

/// <summary>Newton's method on one face, from starts scattered over many orders of magnitude. Safe to share between threads.</summary>
internal sealed class RootSearch
{
    /// <summary>Starts cycle after this many.</summary>
    private const int Starts = 1021;

    /// <summary>Starts lie within this many e-folds of the states' scales: every other one within a third of that.</summary>
    private const double Reach = 9;

    private const int MostIterations = 60;

    /// <summary>After a step this small, the next would be rounding error.</summary>
    private const double Converged = 1e-8;

    /// <summary>Roots closer than this are one. A double root is known only to about <see cref="Converged"/>.</summary>
    public const double SameRoot = 1e-6;

    /// <summary>A species sent below zero falls by this factor instead. So many times in a row, and the root is infeasible.</summary>
    private const double Retreat = 0.1;
    private const int MostRetreats = 9;

    /// <summary>No step multiplies or divides a state by more than this.</summary>
    private const double LongestStep = 100;

    /// <summary>A state this much below its scale is zero, and one this much above it has run away.</summary>
    private const double Negligible = 1e-13;

    /// <summary>Rounding can make a curve of roots pass for endless isolated ones, and each would be searched around.</summary>
    private const int MostSurrounded = 64;

    private const double SingularPivot = 1e-14;

    private readonly Balance balance;
    private readonly bool[] isSpecies;
    private readonly double[]?[] starts = new double[Starts][];

    public RootSearch(Balance balance, Face face)
    {
        (this.balance, Face) = (balance, face);
        isSpecies = [.. face.States.Select(i => balance.IsSpecies[i])];
    }

    public Face Face { get; }

    /// <summary>Makes exact the zeros of states that may take either sign.</summary>
    public static double Snapped(double value, double scale) => Math.Abs(value) < Negligible * scale ? 0 : value;

    /// <summary>Adds the roots that some of the scattered starts lead to.</summary>
    public void Scatter(double[] point, long first, int count, List<Root> roots)
    {
        for (int k = 0; k < (Face.States.Length == 0 ? 1 : count); k++)
        {
            int index = (int)((first + k) % Starts);
            TryFrom(starts[index] ??= Start(index), point, roots, together: index % 4 >= 2);
        }
    }

    /// <summary>Looks around each root and between roots, since they are born in close pairs.</summary>
    public void Surround(double[] point, List<Root> roots)
    {
        const int Tries = 30;
        for (int r = 0; r < Math.Min(roots.Count, MostSurrounded); r++)
        {
            for (int k = 0; k < Tries; k++)
            {
                double[] start = [.. roots[r].State];
                foreach (var (j, i) in Face.States.Index())
                    start[i] += balance.Unit(i, start[i]) * (Math.Exp(((2 * Halton.At(k, j)) - 1) * Math.Pow(4, 1 - (k % 5))) - 1);
                TryFrom(start, point, roots, together: true);
            }
            for (int other = 0; other < r; other++)
                TryFrom([.. roots[r].State.Zip(roots[other].State, (a, b) => (a + b) / 2)], point, roots);
        }
    }

    /// <summary>Adds the root that a start leads to, and says whether it is new.</summary>
    /// <param name="start">A state on the face.</param>
    /// <param name="point">The value of each axis.</param>
    /// <param name="roots">Those known.</param>
    /// <param name="together">Shortens a long step as a whole, not state by state. Each way finds roots that the other misses.</param>
    public bool TryFrom(ReadOnlySpan<double> start, double[] point, List<Root> roots, bool together = false)
    {
        Span<double> state = stackalloc double[start.Length];
        start.CopyTo(state);
        if (!Converges(state, point, together, out bool isolated))
            return false;
        foreach (int i in Face.States)
        {
            state[i] = Snapped(state[i], balance.Scales[i]);
            if ((state[i] == 0 && balance.IsSpecies[i]) || Math.Abs(state[i]) * Negligible * Negligible > balance.Scales[i])
                return false;
        }
        var root = new Root(state.ToArray(), isolated);
        foreach (var known in roots)
        {
            if ((!isolated && !known.IsIsolated) || balance.Distance(known.State, root.State) < SameRoot)
                return false;
        }
        roots.Add(root);
        return true;
    }

    private double[] Start(int index)
    {
        var start = new double[balance.Size];
        double largest = balance.Scales.Max();
        foreach (var (j, i) in Face.States.Index())
        {
            // The first Halton coordinate alternates with the index, as the reach does.
            double offset = ((2 * Halton.At(index, j + 1)) - 1) * (index % 2 == 0 ? Reach / 3 : Reach);
            // A start may be a tiny inoculum, so one in three is moved some way towards the scale of the largest.
            double lift = index % 3 == 2 ? Math.Pow(largest / balance.Scales[i], Halton.At(index / 3, j + 2)) : 1;
            start[i] = lift * balance.Scales[i] * (isSpecies[j] ? Math.Exp(offset) : Math.Sinh(offset));
        }
        return start;
    }

    private bool Converges(Span<double> state, double[] point, bool together, out bool isolated)
    {
        int[] states = Face.States;
        Span<double> step = stackalloc double[states.Length];
        Span<int> retreats = stackalloc int[states.Length];
        isolated = true;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            double residual = NewtonStep(state, point, step, out isolated), size = LinearSystem.Largest(step);
            if (!double.IsFinite(size + residual))
                return false;
            double damping = together ? Math.Min(1, -Math.Log(Retreat) / size) : 1;
            for (int j = 0; j < states.Length; j++)
            {
                ref double x = ref state[states[j]];
                retreats[j] = isSpecies[j] && step[j] <= -1 ? retreats[j] + 1 : 0;
                if (retreats[j] > MostRetreats)
                    return false;
                x = !isSpecies[j] ? x + (balance.Unit(states[j], x) * Math.Clamp(damping * step[j], -LongestStep, LongestStep))
                    : together ? x * Math.Exp(damping * step[j])
                    : x * (step[j] <= -1 ? Retreat : Math.Clamp(1 + step[j], 1 / LongestStep, LongestStep));
            }
            if (size < Converged)
                return residual <= states.Length * Converged;
        }
        return false;
    }

    // The step is in each state's unit. Returns the size of the residual, or NaN.
    private double NewtonStep(ReadOnlySpan<double> state, double[] point, Span<double> step, out bool regular)
    {
        int m = step.Length;
        Span<double> values = stackalloc double[balance.Outputs], matrix = stackalloc double[2 * m * m], right = stackalloc double[m];
        balance.Evaluate(state, point, values);
        for (int j = 0; j < m; j++)
        {
            right[j] = -values[Face.Equations[j]];
            double unit = balance.Unit(Face.States[j], state[Face.States[j]]);
            for (int i = 0; i < m; i++)
                matrix[(i * m) + j] = values[balance.Slope(Face.Equations[i], Face.States[j])] * unit;
        }
        LinearSystem.Equilibrate(matrix, right);
        matrix[..(m * m)].CopyTo(matrix[(m * m)..]);
        right.CopyTo(step);
        regular = LinearSystem.Solve(matrix[(m * m)..], step, SingularPivot);
        if (!regular)
            right.CopyTo(step);
        return regular || LinearSystem.SolveSingular(matrix, step) ? LinearSystem.Largest(right) : double.NaN;
    }
}
