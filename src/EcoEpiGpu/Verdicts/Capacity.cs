using System.Numerics;

namespace EcoEpiGpu.Verdicts;

internal static class Capacity
{
    /// <summary>The rows to make room for. Chunks vary in length, and arrays that just fitted would be replaced again and again.</summary>
    public static int For(int rows) => (int)BitOperations.RoundUpToPowerOf2((uint)rows);
}
