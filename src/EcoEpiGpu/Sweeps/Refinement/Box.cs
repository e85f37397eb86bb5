namespace EcoEpiGpu.Sweeps.Refinement;

/// <summary>A computed cell: where it is, and a number for its label.</summary>
internal sealed record ComputedCell(int[] Indices, int Label);

/// <summary>
/// A block of the grid, both ends included, so that neighbours share their faces. A leaf keeps every computed cell that
/// touches it, and is inferred to have their label for as long as they agree.
/// </summary>
internal sealed class Box(int[] low, int[] high)
{
    private List<ComputedCell> computedCells = [];
    private Box[] children = [];

    public int[] High => high;

    /// <summary>The label of a leaf.</summary>
    public int Label => computedCells[0].Label;

    /// <summary>Its corners, which are all of its cells once it cannot be split.</summary>
    public IEnumerable<int[]> Corners => Product(low.Select((first, k) => first == high[k] ? new[] { first } : [first, high[k]]));

    /// <summary>Every combination of one value from each list, the last varying fastest.</summary>
    public static IEnumerable<T[]> Product<T>(IEnumerable<T[]> lists) => lists.Aggregate<T[], IEnumerable<T[]>>(
        [[]], (heads, list) => heads.SelectMany(head => list.Select(value => (T[])[.. head, value])));

    /// <summary>The boxes between the given cuts along each axis.</summary>
    public static Box[] Between(IEnumerable<int[]> cuts) =>
    [
        .. Product(cuts.Select(along => along.Length == 1 ? [(along[0], along[0])] : along.Zip(along.Skip(1)).ToArray()))
            .Select(spans => new Box([.. spans.Select(span => span.Item1)], [.. spans.Select(span => span.Item2)])),
    ];

    /// <summary>Shows a cell to every leaf that it touches. Those that it puts in doubt are split, and their parts listed.</summary>
    public void Show(ComputedCell computedCell, List<Box> created)
    {
        if (!Contains(computedCell.Indices))
            return;
        foreach (var child in children)
            child.Show(computedCell, created);
        if (children.Length > 0)
            return;
        computedCells.Add(computedCell);
        if (computedCell.Label != Label || computedCell.Label == Labels.Undecided)
            Split(created);
    }

    public Box LeafAt(int[] indices)
    {
        var box = this;
        while (box.children.Length > 0)
            box = Array.Find(box.children, child => child.Contains(indices))!;
        return box;
    }

    private bool Contains(int[] indices)
    {
        for (int k = 0; k < indices.Length; k++)
        {
            if (indices[k] < low[k] || indices[k] > high[k])
                return false;
        }
        return true;
    }

    private void Split(List<Box> created)
    {
        if (!low.Where((first, k) => high[k] - first > 1).Any())
            return;
        children = Between(low.Select((first, k) => new[] { first, first + ((high[k] - first) / 2), high[k] }.Distinct().ToArray()));
        created.AddRange(children);
        var known = computedCells;
        computedCells = [];
        foreach (var computedCell in known)
            Show(computedCell, created);
    }
}
