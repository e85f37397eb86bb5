using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Orbits;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Classification.Equilibria;

/// <summary>
/// The equations near a point, plus a fast pull towards each constraint, and towards the trajectory's own value of each conserved total.
/// On those planes nothing changes. Across them the eigenvalue 0 becomes one of the fastest, so a root is isolated, like any other.
/// </summary>
internal sealed class PinnedField
{
    private readonly Orbit orbit;
    private readonly Expr[][] planes, pulls;

    /// <param name="orbit">The trajectory.</param>
    /// <param name="near">The point. Each species is pulled in proportion to itself there, so a dead one stays dead.</param>
    /// <param name="scale">Of each state.</param>
    /// <param name="frozen">The states that are not to be pulled.</param>
    public PinnedField(Orbit orbit, Expr[] near, Expr[] scale, Expr[] frozen)
    {
        this.orbit = orbit;
        var field = orbit.Field;
        planes = [.. field.Totals, .. Derivative.Jacobian(field.Constraints, field.Natural.States)];
        var jacobian = planes.Length == 0 ? [] : field.Natural.JacobianAt(near, orbit.Time);
        var speed = Sum(jacobian.Select((row, i) => Abs(row[i])));
        var sizes = Vector(orbit.Size, i => Select(frozen[i], 0, field.IsSpecies(i) ? near[i] : scale[i]));
        pulls = Array.ConvertAll(planes, weights =>
        {
            // A state that only follows a sum of others takes all of the pull, which then works even if they all die.
            if (field.Followers.FirstOrDefault(i => weights[i] != Expr.Zero, -1) is >= 0 and var follower)
                return Vector(orbit.Size, i => i == follower ? speed / weights[i] : 0);
            var norm = Sum(weights.Select((weight, i) => weight * weight * sizes[i])) + orbit.Trace;
            return Vector(orbit.Size, i => speed * (weights[i] * sizes[i] / norm));
        });
    }

    public Expr[] RatesAt(Expr[] x)
    {
        var field = orbit.Field;
        Expr[] excesses =
        [
            .. field.Totals.Select(weights => Sum(weights.Select((weight, i) => weight * (x[i] - orbit.Value[i])))),
            .. field.Natural.At(field.Constraints, x, orbit.Time),
        ];
        var rates = field.Natural.RatesAt(x, orbit.Time);
        return Vector(orbit.Size, i => rates[i] - Sum(excesses.Select((excess, k) => pulls[k][i] * excess)));
    }

    public Expr[][] JacobianAt(Expr[] x)
    {
        var jacobian = orbit.Field.Natural.JacobianAt(x, orbit.Time);
        return Matrix(orbit.Size, (i, j) => jacobian[i][j] - Sum(planes.Select((weights, k) => pulls[k][i] * weights[j])));
    }
}
