using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using EcoEpiGpu.Kernels.Programs;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Orbits;

/// <summary>For each of a field's risks, the chance that it has not held so far, between the steps or at their ends.</summary>
internal sealed class Exposure(Slots slots, Orbit orbit)
{
    public Expr[] Spared { get; } = slots.Add("spared", orbit.Field.Noise!.Risks.Length);

    /// <summary>
    /// That chance for one step. A Brownian bridge whose ends lie d₀ and d₁ of its standard deviations per √time from a surface touches
    /// it with the probability exp(-2d₀d₁/h).
    /// </summary>
    public static Expr[] Through(VectorField field, Expr[] from, Expr[] to, Expr time, Expr h) => [.. field.Noise!.Risks.Select(risk =>
    {
        var surface = new Trigger(WithDistances(field, risk), field.Charted.States, field.Charted.Time);
        var variance = Sum(field.Noise.Columns.Select(b => Dot(surface.Gradient, b)).Select(spread => spread * spread));
        Expr[] parts = [risk, surface.Height, variance], before = field.Charted.At(parts, from, time);
        Expr[] after = field.Charted.At(parts, to, time + h);
        var reach = h * Sqrt(before[2] * after[2]);
        return Select(before[0] | after[0], 0, Select(reach > 0, 1 - Exp(-2 * Abs(before[1] * after[1]) / reach), 1));
    })];

    public void Add(Phase phase, Expr h, Expr[] y) =>
        phase.Set(Spared, [.. Spared.Zip(Through(orbit.Field, orbit.Y[..orbit.Size], y, orbit.Time, h), (before, now) => before * now)]);

    // A species in logarithms is as far from a threshold as their ratio says, however small their difference is beside its noise. A
    // comparison of time alone becomes an equality, which no noise can bring nearer.
    private static Expr WithDistances(VectorField field, Expr risk)
    {
        Expr[] others = [.. field.Charted.States.Where((_, i) => field.Kinds[i] != StateKind.Logarithmic)];
        return Traversal.Rewrite([risk], (node, sides) =>
            node.Op is not (Op.Less or Op.LessOrEqual) ? null
            : !node.DependsOn(field.Charted.States) ? Equal(Select(node, 1, 0), 1)
            : !node.DependsOn(others) && ((sides[0] > 0) & (sides[1] > 0)) is var positive
                ? Expr.Make(node.Op, Array.ConvertAll(sides, side => Select(positive, Log(side), side)))
                : null)[0];
    }
}
