using EcoEpiGpu.Models.Grids;
using EcoEpiGpu.Reference.Roots;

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
        var descent = new Descent(this, point, together, state, stackalloc int[Face.States.Length]);
        if (!Newton.Solve(ref descent, Face.States.Length, MostIterations))
            return false;
        foreach (int i in Face.States)
        {
            state[i] = Snapped(state[i], balance.Scales[i]);
            if ((state[i] == 0 && balance.IsSpecies[i]) || Math.Abs(state[i]) * Negligible * Negligible > balance.Scales[i])
                return false;
        }
        var root = new Root(state.ToArray(), descent.IsIsolated);
        foreach (var known in roots)
        {
            if ((!root.IsIsolated && !known.IsIsolated) || balance.Distance(known.State, root.State) < SameRoot)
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

    /// <summary>One start's way to a root. Steps are in each state's unit.</summary>
    private ref struct Descent(RootSearch search, double[] point, bool together, Span<double> state, Span<int> retreats) : INewtonProblem
    {
        private readonly Span<double> state = state;
        private readonly Span<int> retreats = retreats;

        public bool IsIsolated { get; private set; } = true;

        // A species that is all but absent has a column of its own size.
        public readonly double Singular => 1e-14;

        public readonly bool Linearise(scoped Span<double> jacobian, scoped Span<double> values)
        {
            var (balance, face, m) = (search.balance, search.Face, values.Length);
            Span<double> all = stackalloc double[balance.Outputs];
            balance.Evaluate(state, point, all);
            for (int j = 0; j < m; j++)
            {
                values[j] = all[face.Equations[j]];
                double unit = balance.Unit(face.States[j], state[face.States[j]]);
                for (int i = 0; i < m; i++)
                    jacobian[(i * m) + j] = all[balance.Slope(face.Equations[i], face.States[j])] * unit;
            }
            LinearSystem.Equilibrate(jacobian, values);
            return true;
        }

        public Search Move(scoped NewtonStep step)
        {
            int[] states = search.Face.States;
            double size = step.Size, damping = together ? Math.Min(1, -Math.Log(Retreat) / size) : 1;
            for (int j = 0; j < states.Length; j++)
            {
                ref double x = ref state[states[j]];
                var (change, isSpecies) = (step.Change[j], search.isSpecies[j]);
                retreats[j] = isSpecies && change <= -1 ? retreats[j] + 1 : 0;
                if (retreats[j] > MostRetreats)
                    return Search.Failed;
                x = !isSpecies ? x + (search.balance.Unit(states[j], x) * Math.Clamp(damping * change, -LongestStep, LongestStep))
                    : together ? x * Math.Exp(damping * change)
                    : x * (change <= -1 ? Retreat : Math.Clamp(1 + change, 1 / LongestStep, LongestStep));
            }
            IsIsolated = step.Neutral.Length == 0;
            return size >= Converged ? Search.GoesOn : step.Residual <= states.Length * Converged ? Search.Found : Search.Failed;
        }
    }
}
