using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Decides whether a trajectory with delays has come to rest for good: its whole history is near a root, every characteristic root there has
/// a negative real part, and over that distance the equations are too nearly linear to change that.
/// </summary>
/// <param name="dynamics">The model.</param>
/// <param name="parameters">Of the field.</param>
/// <param name="peak">Of each coordinate.</param>
internal sealed class DelayedRest(ModelDynamics dynamics, double[] parameters, double[] peak)
{
    /// <summary>How near a history must first seem, in relative terms; and on the reference path, which has not seen it shrink.</summary>
    private const double UsualReach = 3e-2, PlainReach = 1e-3;

    /// <summary>This near, it is on the root as far as the integrator can tell. A threshold or a family of roots needs that.</summary>
    private const double Touching = 2e-6;

    /// <summary>A history that keeps within this is not going to leave, whatever holds it.</summary>
    private const double Stuck = 1e-11;

    /// <summary>A calm that was not at a stable root is next looked for within this share of the reach.</summary>
    private const double Retreat = 0.01;

    /// <summary>A species is heading for zero if Newton's step takes away more than this share of it.</summary>
    private const double DyingShare = 0.5;

    /// <summary>A real part below this share of the fastest rate is rounding.</summary>
    private const double Marginal = 1e-12;

    private const int MostIterations = 12, HistorySamples = 65;

    private readonly VectorField field = dynamics.Field;
    private readonly double[] lags = dynamics.LagsAt(parameters);
    private readonly double[] sizes = [.. peak.Take(dynamics.Field.Present).Select((y, i) => dynamics.ValueOf(i, y) is > 0 and var x ? x : 1)];

    private IEnumerable<int> States => Enumerable.Range(0, sizes.Length);

    public static double FirstReach(ModelDynamics dynamics) =>
        dynamics.Field.HasThresholds || dynamics.Field.HasNeutralDirection ? Touching / 2 : UsualReach;

    /// <summary>On the reference path. Null if the trajectory is to go on.</summary>
    public static Verdict? Examine(ModelDynamics dynamics, Integrator integrator)
    {
        var history = integrator.History!;
        if (history.Now < history.LongestLag)
            return null;
        var (rest, samples) = (new DelayedRest(dynamics, integrator.Parameters, integrator.Peak), history.Samples(HistorySamples));
        double[] low = [.. rest.States.Select(i => samples.Min(y => y[i]))], high = [.. rest.States.Select(i => samples.Max(y => y[i]))];
        return rest.Weigh(low, high, PlainReach).Verdict;
    }

    /// <summary>The verdict on a history within those coordinates, or else the reach within which to look next.</summary>
    public (Verdict? Verdict, double Reach) Judge(double[] low, double[] high, double reach)
    {
        var (verdict, wanted) = Weigh(low, high, 2 * UsualReach);
        reach = wanted > 0 ? Math.Min(reach / 3, wanted) : Retreat * reach;
        return (verdict ?? (reach < Stuck ? Reasons.Undecided(Reasons.UnprovenRest) : null), reach);
    }

    // Without a verdict, the distance that would do; or 0 if none would.
    private (Verdict? Verdict, double Wanted) Weigh(double[] lowest, double[] highest, double reach)
    {
        double[] low = dynamics.ValuesOf(lowest), high = dynamics.ValuesOf(highest);
        bool[] isAbsent = [.. States.Select(i => dynamics.IsAbsent(i, highest[i]))];
        if (Root(low, high) is not { } root)
            return (null, 0);
        double[] offsets = [.. States.Select(i => Math.Max(high[i] - root[i], root[i] - low[i]))];
        double distance = States.Max(i => offsets[i] / Unit(i, root));
        double[] rates = dynamics.NaturalRates(dynamics.WithPast(root), parameters);
        if (!(distance <= reach) || States.Any(i => IsDead(i, root) && !(rates[i] == 0 || (isAbsent[i] && rates[i] < 0))))
            return (null, 0);

        // A species that is not there is not asked whether it could invade.
        int[] there = [.. States.Where(i => !isAbsent[i])];
        if (there.Length == 0)
            return (dynamics.Verdicts.AtRest(dynamics.WithPast(root), parameters), 0);
        var terms = Terms(root, there, root);
        var equation = new CharacteristicEquation(terms);
        double pace = equation.Gross.InfinityNorm();
        bool isFamily = double.IsFinite(pace) && equation.Nullity > 0;
        if (equation.Rightmost(1, isFamily) is not { } roots)
            return (null, 0);
        double rate = roots.Length > 0 ? roots[0].Real : double.NegativeInfinity;
        if (!(rate < -Marginal * (equation.AtRest.Diagonal().InfinityNorm() + roots.FirstOrDefault().Magnitude)))
            return (distance < Stuck ? Reasons.Undecided(rate > 0 ? Reasons.UnstableRest : Reasons.OnThreshold) : null, 0);

        double excess = isFamily || field.HasThresholds ? distance / Touching : Excess(root, there, offsets, terms, rate);
        if (!(excess <= 1))
            return (null, distance / (2 * excess));
        double[] invasion = [.. States.Select(i => IsDead(i, root) && !isAbsent[i] ? InvasionRate(root, there, i) : double.NaN)];
        return (dynamics.Verdicts.AtRest(dynamics.WithPast(root), parameters) with
        {
            Rate = isFamily ? 0 : rate,
            Evidence = new Evidence { Eigenvalues = roots, InvasionRates = dynamics.Verdicts.InModelOrder(invasion) },
        }, 0);
    }

    private bool IsDead(int i, double[] x) => field.IsSpecies(i) && x[i] == 0;

    private double Unit(int i, double[] x) => field.IsSpecies(i) && x[i] > 0 ? x[i] : sizes[i];

    // Newton's method. Along a family of roots it takes the shortest way.
    private double[]? Root(double[] low, double[] high)
    {
        double[] x = [.. States.Select(i => field.IsSpecies(i) && high[i] < Thresholds.TraceMargin * VectorField.Trace ? 0 : (low[i] + high[i]) / 2)];
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            int[] living = [.. States.Where(i => !IsDead(i, x))];
            if (living.Length == 0)
                return x;
            var equation = new CharacteristicEquation(Terms(x, living, x));
            double[] rates = dynamics.NaturalRates(dynamics.WithPast(x), parameters);
            var (matrix, wanted) = (equation.Balanced(equation.AtRest),
                equation.Balanced(Matrix<double>.Build.Dense(living.Length, 1, (k, _) => -rates[living[k]] / Unit(living[k], x))).Column(0));
            if (!matrix.ForAll(double.IsFinite) || !wanted.ForAll(double.IsFinite))
                return null;
            var step = Shortest(matrix, wanted);
            int[] dying = [.. living.Where((i, k) => field.IsSpecies(i) && step[k] < -DyingShare && high[i] < 2 * UsualReach * sizes[i])];
            if (dying.Length == 0 && !(step.InfinityNorm() < DyingShare))
                return null;
            foreach (var (k, i) in living.Index())
                x[i] = dying.Contains(i) ? 0 : dying.Length > 0 ? x[i] : x[i] + (step[k] * Unit(i, x));
            if (dying.Length == 0 && step.InfinityNorm() < 1e-8)
                return (wanted - (matrix * step)).InfinityNorm() > 1e-13 ? null : [.. x.Select((at, i) => Rounded(i, at))];
        }

        return null;
    }

    // Newton's method only nears a root at the origin.
    private double Rounded(int i, double x) => !field.IsSpecies(i) && Math.Abs(x) < 1e-14 * sizes[i] ? 0 : x;

    private static Vector<double> Shortest(Matrix<double> matrix, Vector<double> wanted)
    {
        var lu = matrix.LU();
        if (Math.Abs(lu.Determinant) > Math.Sqrt(CharacteristicEquation.Singular))
            return lu.Solve(wanted);
        var svd = matrix.Svd();
        var parts = svd.U.TransposeThisAndMultiply(wanted).MapIndexed((k, part) => svd.S[k] > CharacteristicEquation.Singular ? part / svd.S[k] : 0);
        return svd.VT.TransposeThisAndMultiply(parts);
    }

    // The Jacobians among some states at x, for the present and for each delayed state, in the units of the root.
    private (double Lag, Matrix<double> Matrix)[] Terms(double[] x, int[] among, double[] root)
    {
        double[] jacobian = dynamics.NaturalJacobian(dynamics.WithPast(x), parameters);
        Matrix<double> Scaled(Func<int, int> column) => Matrix<double>.Build.Dense(among.Length, among.Length, (r, c) =>
            column(among[c]) is >= 0 and var j ? jacobian[(among[r] * field.Size) + j] * Unit(among[c], root) / Unit(among[r], root) : 0);
        int Column(int state, Kernels.Graph.Expr lag) =>
            Array.FindIndex(field.Delayed, delayed => delayed.Source == state && delayed.Lag == lag) is >= 0 and var k ? field.Present + k : -1;
        return [(0, Scaled(state => state)), .. field.Lags.Select((lag, k) => (lags[k], Scaled(state => Column(state, lag))))];
    }

    // How many times too far the history is. A real root moves with the Jacobian, as in Kantorovich's theorem. An oscillation's rate moves
    // only with its square, and with the part that is the same on both sides.
    private double Excess(double[] root, int[] there, double[] offsets, (double Lag, Matrix<double> Matrix)[] terms, double rate)
    {
        Matrix<double> odd = Matrix<double>.Build.Dense(there.Length, there.Length), even = odd.Clone();
        foreach (int i in there)
        {
            (double, Matrix<double> Matrix)[] Moved(double by) => Terms([.. root.Select((x, j) => j == i ? x + by : x)], there, root);
            var (above, below) = (Moved(offsets[i]), IsDead(i, root) ? null : Moved(-offsets[i]));
            for (int k = 0; k < terms.Length; k++)
            {
                odd += (above[k].Matrix - terms[k].Matrix).PointwiseAbs();
                even += below is null ? 0 * even : (above[k].Matrix + below[k].Matrix - (2 * terms[k].Matrix)).PointwiseAbs();
            }
        }

        var equation = new CharacteristicEquation(terms);
        double real = 2 * Radius(equation.AtRest.Inverse().PointwiseAbs() * odd), bending = Radius(odd);
        return Math.Max(real, Math.Sqrt((Radius(even) + (4 * bending * bending / Radius(equation.Gross))) / -rate));
    }

    // A bound on the spectral radius of a matrix with no negative entry, which unlike a norm hardly depends on the units.
    private static double Radius(Matrix<double> matrix)
    {
        double norm = matrix.InfinityNorm();
        return norm > 0 ? norm * Math.Pow((matrix / norm).Power(4).InfinityNorm(), 0.25) : norm;
    }

    // That of the dead species which it feeds and is fed by.
    private double InvasionRate(double[] root, int[] there, int state)
    {
        int[] dead = Array.FindAll(there, i => IsDead(i, root));
        return new CharacteristicEquation(Terms(root, dead, root)).Around(Array.IndexOf(dead, state)).Rightmost(1)?[0].Real ?? double.NaN;
    }
}
