namespace EcoEpiGpu.Reference.Roots;

internal static class Blocks
{
    /// <summary>
    /// The sets of states that all act on one another, given whether one acts on another. A matrix is block triangular in them.
    /// </summary>
    public static List<int[]> Of(IReadOnlyList<int> states, Func<int, int, bool> acts)
    {
        int[] sorted = [.. states];
        Array.Sort(sorted);
        int n = sorted.Length;
        var reaches = new bool[n * n];
        for (int k = 0; k < reaches.Length; k++)
            reaches[k] = k / n == k % n || acts(sorted[k / n], sorted[k % n]);

        // Warshall's closure.
        for (int through = 0; through < n; through++)
        {
            for (int k = 0; k < reaches.Length; k++)
                reaches[k] |= reaches[k - (k % n) + through] && reaches[(through * n) + (k % n)];
        }

        List<int[]> blocks = [];
        for (int i = 0; i < n; i++)
        {
            if (!blocks.Exists(block => block.Contains(sorted[i])))
                blocks.Add([.. sorted.Where((_, j) => reaches[(i * n) + j] && reaches[(j * n) + i])]);
        }
        return blocks;
    }
}
