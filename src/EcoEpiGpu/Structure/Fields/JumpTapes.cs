using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;

namespace EcoEpiGpu.Structure.Fields;

/// <summary>Where a jump leads.</summary>
/// <param name="Y">The coordinates.</param>
/// <param name="Tangent">Empty if none was carried.</param>
/// <param name="Counts">What it adds to each counter.</param>
/// <param name="Event">The index of the field's event that it would cause, or -1.</param>
internal sealed record JumpResult(double[] Y, double[] Tangent, double[] Counts, int Event);

/// <summary>A field's jumps, for the host to evaluate. Safe to share.</summary>
internal sealed class JumpTapes(VectorField field)
{
    private readonly Lazy<Tape>[] plain = Tapes(field, withTangent: false), withTangent = Tapes(field, withTangent: true);

    /// <summary><paramref name="lateness"/> is as in <see cref="VectorField.WithTangent"/>.</summary>
    public JumpResult Apply(int jump, double[] y, double[]? tangent, double[] parameters, double time, double lateness = 0)
    {
        double[] all =
            (tangent is null ? plain : withTangent)[jump].Value.Evaluate([.. y, .. tangent ?? [], time, lateness, .. parameters]);
        int counts = y.Length + (tangent?.Length ?? 0), events = counts + field.Integrands.Length;
        return new(all[..y.Length], all[y.Length..counts], all[counts..events], all.AsSpan(events).IndexOf(1));
    }

    private static Lazy<Tape>[] Tapes(VectorField field, bool withTangent) => Array.ConvertAll(field.Jumps, jump => new Lazy<Tape>(() =>
    {
        var lateness = Expr.Variable("jump lateness");
        var map = withTangent ? field.WithTangent(jump, jump.Trigger is null ? 0 : lateness) : field.MapOf(jump);
        return new Tape([.. map.States, map.Time, lateness, .. field.Parameters], [.. map.Rates, .. jump.Counts, .. jump.Events]);
    }));
}
