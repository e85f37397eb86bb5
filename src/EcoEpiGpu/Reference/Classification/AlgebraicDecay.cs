using EcoEpiGpu.Reference.Trajectories;
using EcoEpiGpu.Structure.Fields;
using MathNet.Numerics.LinearAlgebra;

namespace EcoEpiGpu.Reference.Classification;

/// <summary>
/// Exactly on its threshold a species dies like a power of t, and its last remnant looks like a point on a line of equilibria.
/// These are the ways to tell.
/// </summary>
internal static class AlgebraicDecay
{
    /// <summary>The share of its peak at which a species' effect on its own growth is well clear of rounding.</summary>
    public const double Plentiful = 1e-2;

    /// <summary>A conserved total drifts by less than this share, so it says nothing of species that make up less.</summary>
    private const double TotalDrift = 1e-6;

    /// <summary>A species this many e-folds below its peak may be such a remnant.</summary>
    private const double Remnant = 14;

    /// <summary>Whether the line runs only through species that are lost in the rounding of the totals that should fix them.</summary>
    /// <param name="dynamics">The model.</param>
    /// <param name="point">The cell.</param>
    /// <param name="root">The point on the line.</param>
    /// <param name="living">The states that are free to move there.</param>
    /// <param name="directions">Along the line, a column each, in the states' own units.</param>
    public static bool IsLostInTotals(ModelDynamics dynamics, double[] point, double[] root, int[] living, Matrix<double> directions)
    {
        // A constraint fixes its sum exactly, and the line runs within it.
        double[][] felt = dynamics.Constraints.Length > 0 ? []
            : [.. dynamics.Ode.Totals.At(point).Where(law => living.Any(i => law[i] != 0))];
        if (felt.Length != directions.ColumnCount)
            return false;
        var shares = Matrix<double>.Build.Dense(felt.Length, root.Length, (k, i) =>
            felt[k][i] / felt[k].Select((weight, j) => Math.Abs(weight * root[j])).Sum());
        return (shares * directions).Svd(computeVectors: false).S.Minimum() < TotalDrift;
    }

    /// <summary>Whether a species that would be called a survivor is far down, and still falling like a power of t.</summary>
    public static bool StillFalls(ModelDynamics dynamics, Integrator integrator, IEnumerable<int> living)
    {
        double[] slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        return Remnants(dynamics, integrator, living).Any(i => -slope[i] * integrator.Time > RestTest.PowerLaw);
    }

    /// <summary>A species that is at its peak and still rising at least like a power of t, if there is one.</summary>
    public static int? StillGrows(ModelDynamics dynamics, Integrator integrator, IEnumerable<int> living)
    {
        double[] slope = dynamics.ChartedRates(integrator.Y, integrator.Parameters);
        return living.Cast<int?>().FirstOrDefault(
            state => state is { } i && dynamics.IsLogarithmic(i) && integrator.Y[i] >= integrator.Peak[i]
                && slope[i] * integrator.Time > 1);
    }

    public static int[] Remnants(ModelDynamics dynamics, Integrator integrator, IEnumerable<int> living) =>
        [.. living.Where(i => dynamics.IsLogarithmic(i) && integrator.Y[i] < integrator.Peak[i] - Remnant)];
}
