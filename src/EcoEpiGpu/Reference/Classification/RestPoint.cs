using System.Numerics;
using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Reference.Roots;
using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure;
using EcoEpiGpu.Structure.Fields;
using EcoEpiGpu.Verdicts;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>A root of the equations near a trajectory, on the face where some falling species are gone.</summary>
internal sealed class RestPoint
{
    private const int MostIterations = 20;
    private const double Converged = 1e-11;

    /// <summary>A free state near zero is measured against this share of its peak.</summary>
    private const double FreeScale = 1e-3;

    /// <summary>A passive state's rate below this share of the flows in it is what rounding leaves of a balance.</summary>
    private const double Balanced = 1e-6;

    private readonly ModelDynamics dynamics;
    private readonly Integrator integrator;
    private readonly double[] here;
    private readonly double[] scale;
    private readonly int[] living;
    private readonly int[] passive;
    private readonly double[] root;
    private double[] invasionRates = [];
    private MathNet.Numerics.LinearAlgebra.Vector<double>[] neutral = [];

    private RestPoint(ModelDynamics dynamics, Integrator integrator, double[] here, int[] dying, double freeScale, bool counts = true)
    {
        (this.dynamics, this.integrator, this.here, Dying) = (dynamics, integrator, here, dying);
        passive = counts ? [] : [.. States.Where(i => dynamics.IsPassive[i] && !dying.Contains(i))];
        living = [.. States.Except(dying).Except(passive).Where(i => !dynamics.IsAbsent(i, integrator.Y[i]) && !dynamics.IsConstant(i))];
        root = [.. States.Select(i => dying.Contains(i) ? 0 : here[i])];
        scale = [.. States.Select(i => !living.Contains(i) ? dynamics.ValueOf(i, integrator.Peak[i])
            : dynamics.Field.IsSpecies(i) ? here[i]
            : Math.Max(Math.Abs(here[i]), freeScale * dynamics.TypicalSize(i, integrator.Peak[i])))];
    }

    public int[] Dying { get; }

    /// <summary>The eigenvalues among the living states, leading first, without the zeros of a line of equilibria.</summary>
    public Complex[] Inner { get; private set; } = [];

    /// <summary>The eigenvalues among the dying species, leading first.</summary>
    public Complex[] Invasion { get; private set; } = [];

    public bool IsIsolated => neutral.Length == 0;

    /// <summary>Whether it only seems to lie on a line, because a species is exactly on its threshold.</summary>
    public bool IsOnFalseLine => !IsIsolated && (AlgebraicDecay.StillFalls(dynamics, integrator, living) || EndsBeforeRemnantsCount()
        || AlgebraicDecay.IsLostInTotals(dynamics, integrator.Parameters, root, living, Line));

    /// <summary>
    /// A species that still grows along what only seems a line, its growth being all but lost beside faster rates; or null.
    /// </summary>
    public int? Growing => IsIsolated ? null : AlgebraicDecay.StillGrows(dynamics, integrator, living);

    /// <summary>A passive state that was left out, and goes on gaining or losing here; or null.</summary>
    public int? Accumulating
    {
        get
        {
            double[] rates = dynamics.NaturalRates(root, integrator.Parameters);
            double[] jacobian = dynamics.NaturalJacobian(root, integrator.Parameters);
            double Flows(int i) => living.Sum(j => Math.Abs(jacobian[(i * dynamics.Size) + j]) * scale[j]);
            return passive.Cast<int?>().FirstOrDefault(i => Math.Abs(rates[i!.Value]) > Balanced * Flows(i.Value));
        }
    }

    /// <summary>From the trajectory, relative to each living state's size and each dying species' peak.</summary>
    public double Distance => living.Concat(Dying).Select(i => Math.Abs(here[i] - root[i]) / scale[i]).DefaultIfEmpty().Max();

    /// <summary>How much the scaled Jacobian changes between the root and the trajectory.</summary>
    public double Bending =>
        living.Concat(Dying).ToArray() is { Length: > 0 } all ? (Jacobian(here, all) - Jacobian(root, all)).InfinityNorm() : 0;

    private IEnumerable<int> States => Enumerable.Range(0, dynamics.Size);

    // Each column is a neutral direction, in the states' own units.
    private Matrix<double> Line => Matrix<double>.Build.Dense(dynamics.Size, neutral.Length, (i, k) =>
        Array.IndexOf(living, i) is >= 0 and var r ? neutral[k][r] * scale[i] : 0);

    private IEnumerable<double[]> Excesses =>
        dynamics.Excesses(root, integrator.Parameters).Where((_, k) => dynamics.Constraints[k].Parts.Any(living.Contains));

    /// <summary>The roots within reach, with ever more of the falling species taken as dying, the scarcest first.</summary>
    /// <param name="dynamics">The model.</param>
    /// <param name="integrator">The trajectory.</param>
    /// <param name="reach">The greatest <see cref="Distance"/>.</param>
    /// <param name="freeScale">The share of its peak against which a free state near zero is measured.</param>
    /// <param name="counts">Whether the states that nothing depends on must be at rest too.</param>
    public static IEnumerable<RestPoint> Near(
        ModelDynamics dynamics, Integrator integrator, double reach, double freeScale = FreeScale, bool counts = true)
    {
        double[] here = dynamics.ValuesOf(integrator.Y), slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        double Share(int i) => here[i] / dynamics.ValueOf(i, integrator.Peak[i]);
        bool Underflows(int i) => dynamics.IsLogarithmic(i)
            ? integrator.Y[i] < Precision.Double.NegligibleLog
            : here[i] < Thresholds.ClearOfTrace * VectorField.Trace;

        int[] present = [.. Enumerable.Range(0, dynamics.Size)
            .Where(i => dynamics.Field.IsSpecies(i) && !dynamics.IsAbsent(i, integrator.Y[i]))];
        if (present.Any(i => Underflows(i) && slope[i] > 0))
            yield break;
        int[] falling = [.. present.Where(i => Underflows(i) || (slope[i] < 0 && Share(i) < reach))
            .OrderBy(i => Underflows(i) ? 0 : Share(i))];
        for (int count = falling.Count(Underflows); count <= falling.Length; count++)
        {
            var candidate = new RestPoint(dynamics, integrator, here, falling[..count], freeScale, counts);
            if (candidate.Solve(reach) && dynamics.Triggers.AreOnOneSide(here, candidate.root, 0, integrator.Parameters))
                yield return candidate;
        }
    }

    /// <summary>Whether the trajectory is within reach of any root, stable or not, once its scarce species are left out.</summary>
    public static bool IsAt(ModelDynamics dynamics, Integrator integrator, double reach)
    {
        double[] here = dynamics.ValuesOf(integrator.Y);
        int[] scarce = [.. Enumerable.Range(0, dynamics.Size).Where(i =>
            dynamics.Field.IsSpecies(i) && here[i] < reach * dynamics.ValueOf(i, integrator.Peak[i]))];
        return new RestPoint(dynamics, integrator, here, scarce, FreeScale).Polish(reach);
    }

    /// <summary>On a line of roots, moves from the nearest to the one with the trajectory's own totals. False if that fails.</summary>
    public bool KeepTotals(double reach) => IsIsolated || Solve(reach, keepsTotals: true);

    public Verdict ToVerdict()
    {
        Complex[] eigenvalues = [.. Inner.Concat(Invasion).Concat(new Complex[neutral.Length])
            .OrderByDescending(value => value.Real)];
        double[] state = [.. States.Select(i => Dying.Contains(i) || (living.Contains(i) && Math.Abs(root[i]) < Converged * scale[i])
            ? 0
            : root[i])];
        return dynamics.Verdicts.AtRest(state, integrator.Parameters) with
        {
            Rate = eigenvalues.Length > 0 ? Math.Min(eigenvalues[0].Real, 0) : null,
            Evidence = new Evidence { Eigenvalues = eigenvalues, InvasionRates = dynamics.Verdicts.InModelOrder(invasionRates) },
        };
    }

    // A true line goes on to where the scarcest survivors are plentiful enough for their effect on themselves to show.
    private bool EndsBeforeRemnantsCount()
    {
        int[] remnants = AlgebraicDecay.Remnants(dynamics, integrator, living);
        if (remnants.Length == 0 || dynamics.Constraints.Length > 0)
            return false;
        double factor = remnants.Min(i => AlgebraicDecay.Plentiful * dynamics.ValueOf(i, integrator.Peak[i]) / root[i]);
        double[] further = [.. root.Select((value, i) => remnants.Contains(i) ? factor * value : value)];
        return !new RestPoint(dynamics, integrator, further, Dying, FreeScale, passive.Length == 0).Polish(reach: 0.9);
    }

    private bool Solve(double reach, bool keepsTotals = false)
    {
        // Where the equations divide by the dying species, those cannot be set to zero, and stay at their tiny values.
        bool singular = Dying.Any(i => dynamics.IsInRatio[i])
            && !dynamics.NaturalJacobian(root, integrator.Parameters).All(double.IsFinite);
        foreach (int i in singular ? Dying : [])
            root[i] = here[i];
        if (!Polish(reach, keepsTotals) || (living.Length > 0 ? Spectrum.Of(Jacobian(root, living)) : []) is not { } inner)
            return false;
        Inner = [.. inner.OrderBy(value => value.Magnitude).Skip(neutral.Length + Excesses.Count())
            .OrderByDescending(value => value.Real)];

        double[] rates = dynamics.NaturalRates(root, integrator.Parameters);
        bool StaysAtZero(int i) => Dying.Contains(i) ? singular || rates[i] == 0
            : dynamics.Ode.Roles[i] == Role.Watched ? !(Math.Abs(rates[i]) > 0)
            : !(rates[i] > 0);
        if (!States.Except(living).Except(passive).All(StaysAtZero)
            || (singular ? VanishingRatio.Rates(dynamics, integrator, Dying) : InvasionSpectrum()) is not { } invasion)
            return false;
        Invasion = invasion;

        double[] slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        double[] jacobian = dynamics.NaturalJacobian(root, integrator.Parameters);
        double Entry(int i, int j) => jacobian[(i * dynamics.Size) + j];
        // Species that feed one another decline together, at a rate that only the trajectory or an eigenvalue shows.
        bool IsFed(int i) => singular || Dying.Any(j => j != i && Entry(i, j) != 0);
        invasionRates = [.. States.Select(i => !Dying.Contains(i) ? double.NaN : !IsFed(i) ? Entry(i, i)
            : Invasion.MinBy(value => Math.Abs(value.Real - (slope[i] / (dynamics.IsLogarithmic(i) ? 1 : here[i])))).Real)];
        return true;
    }

    private Complex[]? InvasionSpectrum()
    {
        double[] jacobian = dynamics.NaturalJacobian(root, integrator.Parameters);
        int[] invaders = Array.FindAll(Dying, i => !dynamics.IsTotal(i));
        return invaders.Length == 0 ? [] : Spectrum.Of(Jacobian(root, invaders))
            ?? (invaders.All(i => jacobian[(i * dynamics.Size) + i] == double.NegativeInfinity) ? [] : InBlocks(jacobian, invaders));
    }

    // A feed such as sqrt(v) is infinitely steep at zero. If nothing feeds back, it changes no eigenvalue, but the species that it feeds
    // may fall more slowly than any.
    private Complex[]? InBlocks(double[] jacobian, int[] invaders)
    {
        double Entry(int i, int j) => jacobian[(i * dynamics.Size) + j];
        var spectra = Blocks.Of(invaders, (i, j) => Entry(i, j) != 0).ConvertAll(block => Spectrum.Of(Jacobian(root, block)));
        double[] slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        var seen = invaders.Where(i => invaders.Any(j => !double.IsFinite(Entry(i, j))))
            .Select(i => new Complex(slope[i] / (dynamics.IsLogarithmic(i) ? 1 : here[i]), 0)).Where(rate => rate.Real < 0);
        return spectra.Contains(null) ? null
            : [.. spectra.SelectMany(values => values!).Concat(seen).OrderByDescending(value => value.Real).Take(invaders.Length)];
    }

    private bool Polish(double reach, bool keepsTotals = false)
    {
        var polishing = new Polishing(this, reach, keepsTotals);
        return living.Length == 0 ? Distance <= reach : Newton.Solve(ref polishing, living.Length, MostIterations);
    }

    // Its equations are the living states' rates. Each constraint replaces that of its largest part, which is only rounding at a corner.
    private (Matrix<double> Jacobian, double[] Values) Equations()
    {
        var jacobian = Jacobian(root, living);
        double[] rates = dynamics.NaturalRates(root, integrator.Parameters), values = [.. living.Select(i => rates[i] / scale[i])];
        var replaced = new HashSet<int>();
        foreach (double[] sum in Excesses)
        {
            var weights = CreateVector.DenseOfEnumerable(living.Select(i => sum[i] * scale[i]));
            int row = Enumerable.Range(0, living.Length).MaxBy(r => replaced.Contains(r) ? -1 : Math.Abs(weights[r]));
            replaced.Add(row);
            jacobian.SetRow(row, weights);
            values[row] = sum[^1];
        }
        return (jacobian, values);
    }

    // The weight of each living state in each conserved total, and by how much the root exceeds the trajectory's total.
    private IEnumerable<(double[] Weights, double Excess)> Totals() =>
        from weights in dynamics.Ode.Totals.At(integrator.Parameters.AsSpan()[..dynamics.Model.Axes.Count])
        select (Array.ConvertAll(living, i => weights.ElementAtOrDefault(i) * scale[i]),
            weights.Select((w, i) => w * (root[i] - here[i])).Sum());

    private Matrix<double> Jacobian(double[] x, int[] among)
    {
        double[] all = dynamics.NaturalJacobian(x, integrator.Parameters);
        return Matrix<double>.Build.Dense(among.Length, among.Length, (r, c) =>
            all[(among[r] * dynamics.Size) + among[c]] * (scale[among[c]] / scale[among[r]]));
    }

    private readonly struct Polishing(RestPoint point, double reach, bool keepsTotals) : INewtonProblem
    {
        public double Singular => 1e-11;

        public bool Linearise(Span<double> jacobian, Span<double> values)
        {
            var (matrix, rates) = point.Equations();
            var sizes = matrix.RowAbsoluteSums();
            matrix.MapIndexed((r, _, entry) => entry == 0 ? 0 : entry / sizes[r]).ToRowMajorArray().CopyTo(jacobian);
            rates.Select((rate, r) => rate == 0 ? 0 : rate / sizes[r]).ToArray().CopyTo(values);
            return LinearSystem.Largest(values) <= reach;
        }

        public Search Move(NewtonStep step)
        {
            point.neutral = step.Neutral;
            step = keepsTotals ? step.Keeping(point.Totals()) : step;
            foreach (var (r, i) in point.living.Index())
                point.root[i] += step.Change[r] * point.scale[i];
            return !(point.Distance <= reach) ? Search.Failed
                : step.Size >= Math.Max(Converged, step.Rounding) ? Search.GoesOn
                : step.Residual < 10 * Converged ? Search.Found
                : Search.Failed;
        }
    }
}
