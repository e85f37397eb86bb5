using System.Numerics;

namespace EcoEpiGpu.Models.Grids;

/// <summary>One coordinate of a Latin hypercube: a point somewhere in each of so many equal strata, in an order of its own.</summary>
internal sealed class LatinHypercube(int dimension, ulong seed, long count)
{
    /// <summary>Of the shuffle. Four suffice for a long list, and a short one needs more.</summary>
    private const int Rounds = 6;

    private readonly ulong stream = SplitMix.At(seed, dimension);
    private readonly int halfBits = (BitOperations.Log2((ulong)count) / 2) + 1;

    /// <summary>Between 0 and 1.</summary>
    public double At(long index)
    {
        long stratum = Shuffled(index);
        while (stratum >= count)
            stratum = Shuffled(stratum);
        return (stratum + (((SplitMix.At(stream, index) >> 44) + 0.5) / (1 << 20))) / count;
    }

    // A Feistel network permutes the numbers below a power of four, with no list of them.
    private long Shuffled(long index)
    {
        long mask = (1L << halfBits) - 1, high = index >> halfBits, low = index & mask;
        for (int round = 1; round <= Rounds; round++)
            (high, low) = (low, high ^ ((long)SplitMix.At(stream, ((long)round << 32) + low) & mask));
        return (high << halfBits) | low;
    }
}
