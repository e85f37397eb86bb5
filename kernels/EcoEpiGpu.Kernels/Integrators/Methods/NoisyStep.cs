using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Integrators.Fields;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Methods;

/// <summary>
/// A step of weak order 2: Heun's method for the drift, and the Itô-Taylor terms for the noise (Kloeden and Platen, 1992, 14.2).
/// With G = Σ b_k ΔW_k, and L_j the derivative along b_j,
/// y' = y + ½h(a(y) + a(y + ha + G)) + G + ½Σ L_j b_k (ΔW_j ΔW_k + V_jk) + ½h(∂/∂t + a·∇ + ½Σ b_j·b_j:∇²)G.
/// V_jj = -h, and V_jk = -V_kj = ±h stands for Lévy's area. All after G vanishes for a noise that is proportional to a species.
/// </summary>
/// <param name="Y">The new coordinates.</param>
/// <param name="Shock">The part of their change that comes from the noise, and has the mean 0.</param>
internal sealed record NoisyStep(Expr[] Y, Expr[] Shock)
{
    /// <summary>Over the field's own coordinates and time, from increments of the noises and a random sign for each.</summary>
    public static NoisyStep Of(VectorField field, Expr h, Expr[] increments, Expr[] signs)
    {
        var (noise, system) = (field.Noise!, field.Charted);
        Expr[] y = system.States, a = noise.Drift;
        var shock = Vector(y.Length, i => Sum(noise.Columns.Select((b, k) => b[i] * increments[k])));
        var later = system.At(a, Vector(y.Length, i => y[i] + (h * a[i]) + shock[i]), system.Time + h);
        Expr[] first = Iterated(noise.Columns, y, shock, h, signs), second = Generated(field, shock);

        // A square root's derivatives have no bound near zero, where the terms that they make would outweigh the noise itself.
        Expr Tamed(int i, Expr term) =>
            field.Kinds[i] == StateKind.Absorbing && term != Expr.Zero && Sqrt(h * noise.Variance(i)) is var most
            ? Clamp(term, -most, most)
            : term;
        var whole = Vector(y.Length, i => shock[i] + Tamed(i, 0.5 * (first[i] + (h * second[i]))));
        return new(Vector(y.Length, i => y[i] + (0.5 * h * (a[i] + later[i])) + whole[i]), whole);
    }

    // Products of the signs are uncorrelated, which is all that the order asks of the areas.
    private static Expr[] Iterated(Expr[][] columns, Expr[] y, Expr[] shock, Expr h, Expr[] signs)
    {
        Expr[][][] along =
            [.. columns.Select(b => Derivative.Along([.. columns.SelectMany(column => column)], y, b).Chunk(y.Length).ToArray())];
        Expr Area(int j, int k, int i) =>
            j == k ? -along[k][k][i] : along[j][k][i] == along[k][j][i] ? 0 : signs[j] * signs[k] * (along[j][k][i] - along[k][j][i]);
        var squared = Derivative.Along(shock, y, shock);
        return Vector(y.Length, i => squared[i] + (h * Sum(columns.SelectMany((_, k) => Vector(k + 1, j => Area(j, k, i))))));
    }

    private static Expr[] Generated(VectorField field, Expr[] functions)
    {
        var (noise, y) = (field.Noise!, field.Charted.States);
        var direction = Vector(y.Length, i => Expr.Variable($"direction {i}"));
        var bend = Derivative.Along(Derivative.Along(functions, y, direction), y, direction);
        var bends = Array.ConvertAll(noise.Columns, b => Traversal.Substitute(bend, direction, b));
        var carried = Derivative.Along(functions, [.. y, field.Charted.Time], [.. noise.Drift, 1]);
        return Vector(y.Length, i => carried[i] + (0.5 * Sum(bends.Select(one => one[i]))));
    }
}
