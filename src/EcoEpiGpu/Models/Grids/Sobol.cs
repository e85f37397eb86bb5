using System.Numerics;

namespace EcoEpiGpu.Models.Grids;

/// <summary>
/// One coordinate of Sobol's sequence (1967), with Matoušek's linear scrambling (1998). The first direction numbers are drawn at random,
/// as Jäckel (2002) advises, so there is no table and no last dimension.
/// </summary>
internal sealed class Sobol
{
    /// <summary>Of an index. A coordinate has 64, of which a double keeps the first 52.</summary>
    private const int Bits = 32;

    private readonly ulong[] directions = new ulong[Bits];
    private readonly ulong shift;

    public Sobol(int dimension, ulong seed)
    {
        ulong stream = SplitMix.At(seed, dimension);
        shift = SplitMix.At(stream, Bits);
        ulong[] plain = DirectionNumbers(dimension);

        // Each digit of a coordinate flips a random choice of the digits after it.
        for (int digit = 0; digit < Bits; digit++)
        {
            ulong flips = (SplitMix.At(stream, digit) | (1UL << 63)) >> digit;
            for (int k = digit; k < Bits; k++)
                directions[k] ^= ((plain[k] >> (k - digit)) & 1) * flips;
        }
    }

    /// <summary>Strictly between 0 and 1.</summary>
    public double At(long index)
    {
        ulong digits = shift;
        for (; index != 0; index &= index - 1)
            digits ^= directions[BitOperations.TrailingZeroCount(index)];
        return ((digits >> 12) + 0.5) / (1L << 52);
    }

    // The k-th is odd, and has k + 1 binary digits.
    private static ulong[] DirectionNumbers(int dimension)
    {
        var numbers = new ulong[Bits];
        Array.Fill(numbers, 1UL);
        if (dimension == 0)
            return numbers;
        int polynomial = Enumerable.Range(2, int.MaxValue - 2).Where(IsPrimitive).ElementAt(dimension - 1);
        int degree = BitOperations.Log2((uint)polynomial);
        for (int k = 0; k < Bits; k++)
        {
            numbers[k] = k < degree ? (SplitMix.At((ulong)polynomial, k) >> (63 - k)) | 1 : numbers[k - degree];
            for (int back = 1; back <= degree && k >= degree; back++)
                numbers[k] ^= (ulong)((polynomial >> (degree - back)) & 1) * (numbers[k - back] << back);
        }
        return numbers;
    }

    // Over the field of two elements, with a coefficient in each bit: the powers of x take every value but 0 before they come round.
    private static bool IsPrimitive(int polynomial)
    {
        int size = 1 << BitOperations.Log2((uint)polynomial), order = 0, power = 1;
        do
        {
            power = power << 1 < size ? power << 1 : (power << 1) ^ polynomial;
        }
        while (++order < size && power != 1);
        return order == size - 1;
    }
}
