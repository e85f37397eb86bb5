using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Integrators.Fields;

/// <summary>dy = a dt + Σ b_k dW_k, in Itô's sense and in a field's coordinates.</summary>
internal sealed class Diffusion
{
    /// <param name="kinds">Of the states.</param>
    /// <param name="quiet">The coordinates' rates without the noise.</param>
    /// <param name="columns">What multiplies each noise in them.</param>
    public Diffusion(StateKind[] kinds, Expr[] quiet, Expr[][] columns)
    {
        Columns = columns;

        // Itô's formula: d log x = dx/x - ½(dx/x)².
        Drift = Vector(kinds.Length, i => quiet[i] - (kinds[i] == StateKind.Logarithmic ? 0.5 * Variance(i) : 0));
    }

    /// <summary>a.</summary>
    public Expr[] Drift { get; }

    /// <summary>Each b_k.</summary>
    public Expr[][] Columns { get; }

    /// <summary>Conditions of which it is asked whether they ever hold.</summary>
    public Expr[] Risks { get; init; } = [];

    /// <summary>The sets of states whose sum has no noise, if some noise only moves individuals between states.</summary>
    public int[][] Pools { get; init; } = [];

    /// <summary>Σ b_k², for one coordinate.</summary>
    public Expr Variance(int i) => Sum(Columns.Select(column => column[i] * column[i]));
}
