using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Screening;

/// <summary>
/// The equations near a point, plus a fast pull towards the trajectory's own value of each conserved total. On that plane
/// nothing changes. Across it the eigenvalue 0 becomes one of the fastest, so a root is isolated, like any other.
/// </summary>
internal sealed class PinnedField
{
    private readonly Orbit orbit;
    private readonly Expr[][] totals, pulls;

    /// <param name="orbit">The trajectory.</param>
    /// <param name="near">The point. Each species is pulled in proportion to itself there, so a dead one stays dead.</param>
    /// <param name="scale">Of each state.</param>
    public PinnedField(Orbit orbit, Expr[] near, Expr[] scale)
    {
        this.orbit = orbit;
        var field = orbit.Field;
        totals = field.IsConstrained ? [] : field.Totals;
        var speed = totals.Length == 0 ? 0 : Sum(field.Natural.JacobianAt(near, orbit.Time).Select((row, i) => Abs(row[i])));
        var sizes = Vector(orbit.Size, i => field.IsSpecies(i) ? near[i] : scale[i]);
        pulls = Array.ConvertAll(totals, weights =>
        {
            var norm = Sum(weights.Select((weight, i) => weight * weight * sizes[i])) + orbit.Trace;
            return Vector(orbit.Size, i => speed * (weights[i] * sizes[i] / norm));
        });
    }

    public bool Pulls => totals.Length > 0;

    public Expr[] RatesAt(Expr[] x)
    {
        var excesses = Array.ConvertAll(totals, weights => Sum(weights.Select((weight, i) => weight * (x[i] - orbit.Value[i]))));
        var rates = orbit.Field.Natural.RatesAt(x, orbit.Time);
        return Vector(orbit.Size, i => rates[i] - Sum(excesses.Select((excess, k) => pulls[k][i] * excess)));
    }

    public Expr[][] JacobianAt(Expr[] x)
    {
        var jacobian = orbit.Field.Natural.JacobianAt(x, orbit.Time);
        return Matrix(orbit.Size, (i, j) => jacobian[i][j] - Sum(totals.Select((weights, k) => pulls[k][i] * weights[j])));
    }
}
