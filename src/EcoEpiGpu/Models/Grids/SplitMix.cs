namespace EcoEpiGpu.Models.Grids;

/// <summary>
/// Choices that look random and never change. They decide which cells a shard has and where a sample's points lie, so they are part of
/// the map format.
/// </summary>
internal static class SplitMix
{
    /// <summary>The output with this index of SplitMix64 from a seed.</summary>
    public static ulong At(ulong seed, long index)
    {
        ulong z = seed + (((ulong)index + 1) * 0x9E3779B97F4A7C15);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>The choice with this index, from 0 to <paramref name="choices"/> - 1.</summary>
    public static long Pick(long index, long choices) => (long)(At(0, index) % (ulong)choices);
}
