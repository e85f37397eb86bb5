using System.Runtime.CompilerServices;
using static EcoEpiGpu.Analysis.Verification.Spans;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// A lower bound on every coefficient of a polynomial, as a dense array. If none is negative, then nor is the polynomial, anywhere in the
/// positive orthant. Over binomials these are Bernstein's coefficients in s/(1 + s), which tend to the values as the pieces shrink.
/// </summary>
internal sealed class Minorant
{
    /// <summary>
    /// A sum of products with a matrix of degree m ≤ 127 has a relative error below 3(m + 1) 2^-53 = 4.3e-14 in each of its terms. So each
    /// coefficient is first lowered by this share, and by a floor that keeps every negative product from underflowing.
    /// </summary>
    private const double Slack = 1e-13, Floor = 1e-200;

    private const int LargestDegree = 127, MostCoefficients = 1 << 22;

    private Minorant(int[] degrees)
    {
        if (degrees.Max() > LargestDegree || degrees.Aggregate(1.0, (count, degree) => count * (degree + 1)) > MostCoefficients)
            throw UnprovableException.TooLarge;
        (Degrees, Strides) = (degrees, new int[degrees.Length]);
        int count = 1;
        for (int v = degrees.Length - 1; v >= 0; count *= degrees[v--] + 1)
            Strides[v] = count;
        Values = new double[count];
    }

    public int[] Degrees { get; }

    /// <summary>How far apart two powers of a variable are among the <see cref="Values"/>.</summary>
    public int[] Strides { get; }

    public double[] Values { get; }

    /// <summary>NaN and infinity come of overflow, and bound nothing.</summary>
    public bool IsNonNegative => Array.TrueForAll(Values, value => value is >= 0 and < double.PositiveInfinity);

    /// <summary>Strictly below every coefficient that is not 0.</summary>
    public static Minorant Of(Polynomial<Interval> polynomial, int variables)
    {
        var minorant = new Minorant([.. Enumerable.Range(0, variables).Select(polynomial.Degree)]);
        foreach (var (powers, coefficient) in polynomial.Terms)
            minorant.Values[minorant.Strides.Select((stride, v) => stride * powers[v]).Sum()] = coefficient.Low;
        minorant.Lower();
        return minorant;
    }

    /// <summary>Of the polynomial on a piece of one variable's range, times a positive factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Minorant On(int variable, Piece piece)
    {
        Lower();
        var (image, matrix, size, stride) =
            (new Minorant(Degrees), piece.Matrix(Degrees[variable]), Degrees[variable] + 1, Strides[variable]);
        for (int block = 0; block < Values.Length; block += size * stride)
        {
            for (int k = 0; k < size; k++)
            {
                if (stride == 1)
                {
                    AddMultiple(image.Values.AsSpan(block, size), Values[block + k], matrix.AsSpan(k * size, size));
                    continue;
                }
                var slab = Values.AsSpan(block + (k * stride), stride);
                for (int to = 0; to < size; to++)
                    AddMultiple(image.Values.AsSpan(block + (to * stride), stride), matrix[(k * size) + to], slab);
            }
        }
        return image;
    }

    /// <summary>With one variable times another in its place, and divided by the power of that other which all terms then share.</summary>
    public Minorant Sheared(int variable, int other)
    {
        int PowerAt(int place) => PowerOf(variable, place) + PowerOf(other, place);
        var (least, most) = (int.MaxValue, 0);
        for (int place = 0; place < Values.Length; place++)
            (least, most) = Values[place] == 0 ? (least, most) : (Math.Min(least, PowerAt(place)), Math.Max(most, PowerAt(place)));
        var image = new Minorant([.. Degrees.Select((degree, v) => v == other ? Math.Max(0, most - least) : degree)]);
        for (int place = 0; place < Values.Length; place++)
        {
            if (Values[place] != 0)
            {
                int slab = place / Strides[other] / (Degrees[other] + 1) * (image.Degrees[other] + 1);
                image.Values[((slab + PowerAt(place) - least) * Strides[other]) + (place % Strides[other])] = Values[place];
            }
        }
        return image;
    }

    public int PowerOf(int variable, int place) => place / Strides[variable] % (Degrees[variable] + 1);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Lower()
    {
        foreach (ref double value in Values.AsSpan())
            value -= value == 0 ? 0 : (Slack * Math.Abs(value)) + Floor;
    }
}
