namespace EcoEpiGpu.Analysis.Comparisons;

/// <summary>One model's part of a comparison: how its equilibrium stands in each cell.</summary>
/// <param name="Name">Unique among the models.</param>
/// <param name="Cells">In the grid's order.</param>
internal sealed record RegionMap(string Name, CellStability[] Cells)
{
    /// <summary>By cell, for those that are locally stable and no more.</summary>
    public Dictionary<int, Refutation> Refutations { get; } = [];

    /// <summary>Whether each <see cref="Theorem"/> holds, by cell.</summary>
    public OrderedDictionary<string, bool?[]> Theorems { get; } = [];

    /// <summary>Each kind of other attractor, the commonest first, with the first cell that has it.</summary>
    public IEnumerable<(string By, int Cells, int First)> RefutedBy => Refutations.GroupBy(one => one.Value.By, one => one.Key)
        .Select(kind => (kind.Key, Cells: kind.Count(), First: kind.Min())).OrderBy(kind => (-kind.Cells, kind.First));
}
