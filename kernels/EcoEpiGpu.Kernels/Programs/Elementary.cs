using EcoEpiGpu.Kernels.Graph;
using static EcoEpiGpu.Kernels.Graph.Functions;

namespace EcoEpiGpu.Kernels.Programs;

/// <summary>
/// exp, log, pow, sin, cos and tanh as range reduction and a polynomial. They vectorise, and every back end gets the same
/// ones. Each is good to a few units in the last place unless it says otherwise, and gives NaN for NaN.
/// </summary>
internal sealed class Elementary(Precision precision)
{
    // What the nearest doubles leave out of ln 2 and π.
    private const double Ln2Tail = 2.3190468138462996e-17;
    private const double PiTail = 1.2246467991473532e-16;

    // Chebyshev fits of (exp(r) - 1)/r on |r| <= ln(2)/2. In exp they leave relative errors of 6e-14 and 3e-7.
    private static readonly double[] DoubleFit =
    [
        1.0, 0.49999999999797934, 0.16666666666648303, 0.041666666890957, 0.008333333353717156,
        0.0013888821677630362, 0.0001984120875699232, 2.4876164022625967e-05, 2.7625102005388108e-06,
    ];

    private static readonly double[] SingleFit = [1, 0.499993721, 0.16666577, 0.0418756445, 0.00836317307];

    private static readonly double Ln2 = Math.Log(2);

    /// <summary>Adding it rounds a small number, and leaves in the low bits the exponent field of that power of two.</summary>
    private double Bias => precision.Shifter + precision.MaxExponent;

    /// <summary>The arithmetic for a function; null for an operation that needs none.</summary>
    public Expr? Expand(Op op, Expr[] operands) => op switch
    {
        Op.Exp => Exp(operands[0]),
        Op.Population => Population(operands[0]),
        Op.Log => Log(operands[0]),
        Op.Pow => Pow(operands[0], operands[1]),
        Op.Sin => Sine(operands[0], 0),
        Op.Cos => Sine(operands[0], 0.5),
        Op.Tanh => Tanh(operands[0]),
        Op.TwoToThe => TwoToThe(operands[0]),
        Op.Random or Op.SecondRandom => Threefry.Uniform(operands[0], operands[1], operands[2], op == Op.Random ? 0 : 1),
        _ => null,
    };

    // Even and odd powers are summed apart, which halves the chain of dependent operations.
    private static Expr Polynomial(Expr x, double[] coefficients)
    {
        var square = x * x;
        Expr Horner(int first) =>
            coefficients.Where((_, k) => k % 2 == first).Reverse().Aggregate(Expr.Zero, (sum, c) => (sum * square) + c);
        return (Horner(1) * x) + Horner(0);
    }

    // Estrin's scheme, whose chain is shorter still, for a few more products.
    private static Expr InPairs(Expr x, IEnumerable<Expr> coefficients) => coefficients.ToArray() switch
    {
        [var only] => only,
        var all => InPairs(x * x, all.Chunk(2).Select(pair => pair is [var low, var high] ? low + (high * x) : pair[0])),
    };

    private static double[] Series(int terms, Func<int, double> coefficient) => [.. Enumerable.Range(0, terms).Select(coefficient)];

    private static double Factorial(int n) => n < 2 ? 1 : n * Factorial(n - 1);

    private static Expr Nearest(Expr x) => Floor(x + 0.5);

    private static Expr IsOdd(Expr whole) => Equal(whole - (2 * Floor(0.5 * whole)), 1);

    private Expr TwoToThe(Expr whole) => whole.IsConstant ? Functions.TwoToThe(whole) : Expr.Make(Op.IntoExponent, whole + Bias);

    // It runs at every stage of every step, so it gives up the last digits and the top of the range for speed.
    private Expr Population(Expr logarithm)
    {
        var x = Min(Math.Floor((precision.MaxExponent - 1) * Ln2), logarithm);
        var biased = (x * (1 / Ln2)) + Bias;
        var value = Polynomial(x - ((biased - Bias) * Ln2), [1, .. precision.IsDouble ? DoubleFit : SingleFit])
            * Expr.Make(Op.IntoExponent, biased);
        return Select(logarithm < precision.NegligibleLog, 0, value);
    }

    private Expr Exp(Expr argument)
    {
        double beyondRange = (precision.MaxExponent + precision.MantissaBits + 2) * Ln2;
        var x = Min(beyondRange, Max(-beyondRange, argument));
        var k = Nearest(x * (1 / Ln2));
        // Scaling in two halves reaches overflow and gradual underflow correctly.
        var half = Floor(0.5 * k);
        return (1 + ExpMinusOne(Reduce(x, k, Ln2, Ln2Tail))) * TwoToThe(half) * TwoToThe(k - half);
    }

    // For |r| <= ln(2)/2.
    private Expr ExpMinusOne(Expr r) => r * InPairs(r, Vector(precision.IsDouble ? 13 : 7, k => 1 / Factorial(k + 1)));

    private Expr Log(Expr x)
    {
        // Bring denormal and nearly overflowing numbers into the range where the exponent field can be trusted.
        double shift = precision.MantissaBits + 2;
        var offset = Select(x < 1, shift, -shift);
        var scaled = x * TwoToThe(offset);
        var exponent = Exponent(scaled * Math.Sqrt(2));
        var mantissa = scaled * TwoToThe(-exponent);

        var s = (mantissa - 1) / (mantissa + 1);
        var value = ((exponent - offset) * Ln2) + (s * InPairs(s * s, Vector(precision.IsDouble ? 11 : 5, k => 2.0 / ((2 * k) + 1))));
        return Select(x > 0, Select(x < double.PositiveInfinity, value, x), Select(Equal(x, 0), double.NegativeInfinity, double.NaN));
    }

    // The error grows with the logarithm of the result.
    private Expr Pow(Expr x, Expr power)
    {
        var size = Select(Equal(power, 0) | Equal(Abs(x), 1), 1, Exp(power * Log(Abs(x))));
        var ofNegative = Select(
            IsOdd(power), -size, Select(Equal(Floor(power), power) | Equal(x, double.NegativeInfinity), size, double.NaN));
        return Select(x < 0, ofNegative, size);
    }

    // sin(x + turn·π). The reduction is exact up to |x| = 2e8 (6e3 in single precision); beyond, it is as good as x itself.
    private Expr Sine(Expr x, double turn)
    {
        const double JustPastQuarterTurn = 1.58;
        var k = Floor((x * (1 / Math.PI)) + (turn + 0.5));
        var r = Min(JustPastQuarterTurn, Max(-JustPastQuarterTurn, Reduce(x, k - turn, Math.PI, PiTail)));
        var value = r * Polynomial(r * r, Series(precision.IsDouble ? 11 : 7, j => (j % 2 == 0 ? 1 : -1) / Factorial((2 * j) + 1)));

        // Rounding must not take 1 + sin(x) below zero.
        value = Min(1, Max(-1, value));
        return Select(IsOdd(k), -value, value);
    }

    private Expr Tanh(Expr x)
    {
        // Beyond this, tanh is 1 to the last digit.
        const double Saturated = 40;
        var twice = Min(Saturated, 2 * Abs(x));
        var grown = Select(twice < Ln2 / 2, ExpMinusOne(twice), Exp(twice) - 1);
        var size = grown / (grown + 2);
        return Select(x < 0, -size, size);
    }

    // x - k·unit by Cody and Waite: the unit's leading parts are short, so their products with k are exact.
    private Expr Reduce(Expr x, Expr k, double unit, double tail)
    {
        double Leading(double value)
        {
            int bits = (precision.MantissaBits / 2) - 1 - Math.ILogB(value);
            return Math.ScaleB(Math.Floor(Math.ScaleB(value, bits)), -bits);
        }

        double first = Leading(unit), second = Leading(unit - first);
        return x - (k * first) - (k * second) - (k * (unit - first - second + tail));
    }
}
