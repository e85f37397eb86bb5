namespace EcoEpiGpu.Models.Grids;

/// <summary>Halton's low-discrepancy sequence: fixed points that fill the unit cube evenly, however many are taken.</summary>
internal static class Halton
{
    /// <summary>One coordinate, strictly between 0 and 1, of the point with that index.</summary>
    public static double At(int index, int dimension)
    {
        int radix = Prime(dimension);
        // Multiplying the digits breaks up the diagonals that the first points of two large bases lie on.
        int shuffle = Math.Max(1, (int)Math.Round(radix * 0.382));
        double value = 0, weight = 1;
        for (int rest = index + 1; rest > 0; rest /= radix)
        {
            weight /= radix;
            value += weight * (rest % radix * shuffle % radix);
        }
        return value;
    }

    private static int Prime(int index)
    {
        for (int candidate = 2; ; candidate++)
        {
            int divisor = 2;
            while (divisor * divisor <= candidate && candidate % divisor != 0)
                divisor++;
            if (divisor * divisor > candidate && index-- == 0)
                return candidate;
        }
    }
}
