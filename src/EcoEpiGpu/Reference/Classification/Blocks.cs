namespace EcoEpiGpu.Reference.Classification;

internal static class Blocks
{
    /// <summary>
    /// The sets of states that all act on one another, given whether one acts on another. A matrix is block triangular in them.
    /// </summary>
    public static IEnumerable<int[]> Of(IReadOnlyList<int> states, Func<int, int, bool> acts)
    {
        List<int> ActedOnBy(int source)
        {
            List<int> reached = [source];
            for (int k = 0; k < reached.Count; k++)
                reached.AddRange([.. states.Where(i => !reached.Contains(i) && acts(reached[k], i))]);
            return reached;
        }

        var reach = states.ToDictionary(i => i, ActedOnBy);
        return states.Order().Select(i => reach[i].Where(j => reach[j].Contains(i)).Order().ToArray()).DistinctBy(block => block[0]);
    }
}
