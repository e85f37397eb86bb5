using EcoEpiGpu.Kernels.Graph;
using EcoEpiGpu.Kernels.Graph.Symbolic;

namespace EcoEpiGpu.Structure;

/// <summary>Finds the states between which a noise only moves individuals, as one on transmission does between S and I.</summary>
internal static class Pools
{
    /// <summary>
    /// Each set that shares noises which cancel in its sum, and then each state that has no noise. None if no noise cancels.
    /// </summary>
    public static int[][] Of(OdeModel model)
    {
        var (noises, rates, algebra) = (model.Noise.Variables, model.Rates[..model.Size], new Expansion());
        List<int[]> sets = [.. Enumerable.Range(0, rates.Length).Select(i => new[] { i })];
        foreach (var noise in noises)
        {
            var moved = sets.FindAll(set => set.Any(i => rates[i].DependsOn(noise)));
            sets = [.. sets.Except(moved), [.. moved.SelectMany(set => set)]];
        }
        bool IsQuiet(int[] set) =>
            noises.All(noise => algebra.IsZero(algebra.Of(Derivative.Of([Functions.Sum(set.Select(i => rates[i]))], noise)[0])));
        return sets.Exists(set => set.Length > 1 && IsQuiet(set)) ? [.. sets.Where(set => set.Length > 0 && IsQuiet(set))] : [];
    }
}
