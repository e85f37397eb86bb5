using EcoEpiGpu.Structure;

namespace EcoEpiGpu.Sweeps.Solvers;

/// <summary>
/// Takes the disease out of a start. Where a total is conserved, the infected go back to the states that new infections draw on, in
/// proportion to those. For one thread.
/// </summary>
/// <param name="structure">Of the model, or of an edge of it.</param>
/// <param name="whole">The model whose axes a point gives.</param>
internal sealed class Inoculum(ModelStructure structure, Model whole)
{
    /// <summary>Totals that share no state need one round. Others are met in turn, which converges (Kaczmarz, 1937).</summary>
    private const int MostRounds = 200;
    private const double Met = 1e-13;

    /// <summary>A state that starts empty still takes this share, so that it can take all if there is no other.</summary>
    private const double LeastShare = 1e-12;

    private readonly Infection infection = structure.Infection!;
    private readonly int[] core = structure.Core;
    private readonly int[] axes = [.. structure.Model.Equations.Axes.Select(axis => Array.IndexOf(whole.Equations.Axes, axis))];
    private readonly bool[] isSusceptible = [.. structure.Core.Select(structure.Infection!.DrawsOn)];
    private readonly double[] weights = new double[structure.Totals.Weights.Length * structure.Core.Length];

    /// <summary>Writes the start of each of <see cref="Infection.Others"/>.</summary>
    public void Remove(ReadOnlySpan<double> point, ReadOnlySpan<double> start, Span<double> others)
    {
        Span<double> free = stackalloc double[start.Length];
        start.CopyTo(free);
        foreach (int i in infection.States)
            free[i] = 0;
        if (weights.Length > 0)
        {
            Span<double> own = stackalloc double[axes.Length];
            for (int d = 0; d < axes.Length; d++)
                own[d] = point[axes[d]];
            structure.Totals.At(own, weights);
        }
        for (int round = 0; round < MostRounds; round++)
        {
            if (!Restore(start, free))
                break;
        }
        for (int j = 0; j < others.Length; j++)
            others[j] = free[infection.Others[j]];
    }

    // Says whether any total had to be made up.
    private bool Restore(ReadOnlySpan<double> start, Span<double> free)
    {
        bool moved = false;
        for (int first = 0; first < weights.Length; first += core.Length)
        {
            var total = weights.AsSpan(first, core.Length);
            double lacking = 0, gross = 0, room = 0;
            for (int k = 0; k < core.Length; k++)
                (lacking, gross) = (lacking + (total[k] * (start[core[k]] - free[core[k]])), gross + Math.Abs(total[k] * start[core[k]]));
            for (int k = 0; k < core.Length; k++)
                room += isSusceptible[k] ? total[k] * total[k] * (start[core[k]] + (LeastShare * gross)) : 0;
            if (!(Math.Abs(lacking) > Met * gross && room > 0))
                continue;
            for (int k = 0; k < core.Length; k++)
                free[core[k]] += isSusceptible[k] ? lacking / room * total[k] * (start[core[k]] + (LeastShare * gross)) : 0;
            moved = true;
        }
        return moved;
    }
}
