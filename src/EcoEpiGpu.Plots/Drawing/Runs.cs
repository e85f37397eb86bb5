namespace EcoEpiGpu.Plots.Drawing;

/// <summary>Cuts a curve into the pieces that are drawn with one pen.</summary>
internal static class Runs
{
    /// <summary>Each piece ends with the first point of the next, so that they join.</summary>
    public static IEnumerable<(TKey Key, T[] Points)> By<T, TKey>(T[] curve, Func<T, TKey> key)
    {
        int first = 0;
        for (int k = 1; k <= curve.Length; k++)
        {
            if (k < curve.Length && EqualityComparer<TKey>.Default.Equals(key(curve[k]), key(curve[first])))
                continue;
            yield return (key(curve[first]), curve[first..Math.Min(k + 1, curve.Length)]);
            first = k;
        }
    }
}
