namespace EcoEpiGpu.Analysis.Verification;

/// <summary>
/// Bounds on a real number, rounded outwards. An operation that is exact stays so, which keeps a true zero a zero. Only IEEE 754's four
/// operations and its fused multiply-add are trusted, and no library function. NaN stands for no knowledge, and fails every test.
/// </summary>
internal readonly record struct Interval(double Low, double High) : ICoefficient<Interval>
{
    /// <summary>Below this, the error of a product may itself underflow.</summary>
    private const double Tiny = 1e-290;

    /// <summary>For |x| ≤ 1/2, the rest of the exponential's series is then 0 to 2 times a term that is below 1e-24.</summary>
    private const int SeriesTerms = 20;

    public static Interval Unknown { get; } = double.NaN;

    public bool IsZero => Low == 0 && High == 0;

    public double Middle => (Low + High) / 2;

    public static implicit operator Interval(double exact) => new(exact, exact);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    public static Interval operator +(Interval a, Interval b) => new(Sum(a.Low, b.Low).Low, Sum(a.High, b.High).High);

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b) =>
        Product(a.Low, b.Low).Hull(Product(a.Low, b.High)).Hull(Product(a.High, b.Low)).Hull(Product(a.High, b.High));

    public static Interval operator /(Interval a, Interval b) => !(b.Low > 0 || b.High < 0) ? Unknown
        : Quotient(a.Low, b.Low).Hull(Quotient(a.Low, b.High)).Hull(Quotient(a.High, b.Low)).Hull(Quotient(a.High, b.High));

    public static Interval Of(int whole) => whole;

    public static Interval Exp(Interval x) => new(Exp(x.Low).Low, Exp(x.High).High);

    public static Interval Log(Interval x) => x.Low > 0 ? new(Log(x.Low).Low, Log(x.High).High) : Unknown;

    public Interval Hull(Interval other) => new(Math.Min(Low, other.Low), Math.Max(High, other.High));

    // Knuth's two-sum gives the rounding error exactly.
    private static Interval Sum(double a, double b)
    {
        double sum = a + b, part = sum - a;
        return Around(sum, a - (sum - part) + (b - part));
    }

    private static Interval Product(double a, double b) =>
        a * b is var product && Math.Abs(product) < Tiny && a != 0 && b != 0 ? Around(product, double.NaN)
        : Around(product, Math.FusedMultiplyAdd(a, b, -product));

    private static Interval Quotient(double a, double b) =>
        a / b is var quotient && Product(quotient, b) == a ? quotient : Around(quotient, double.NaN);

    // The true value is the rounded one plus the error, whose sign may be unknown.
    private static Interval Around(double rounded, double error) => !double.IsFinite(rounded) ? Unknown
        : new(error >= 0 ? rounded : Math.BitDecrement(rounded), error <= 0 ? rounded : Math.BitIncrement(rounded));

    private static Interval Square(Interval x) => x * x;

    // exp(x) = exp(x/2)², down to where the series is short.
    private static Interval Exp(double x)
    {
        if (Math.Abs(x) > 0.5 && double.IsFinite(x))
            return Square(Exp(x / 2));
        Interval sum = new(0, 2);
        for (int k = SeriesTerms; k > 0; k--)
            sum = 1 + (sum * x / k);
        return sum;
    }

    // From a guess y: log x = y + log r with r = x/exp(y), and 1 - 1/r ≤ log r ≤ r - 1.
    private static Interval Log(double x)
    {
        double guess = Math.Log(x);
        var ratio = x / Exp(guess);
        return guess + new Interval((1 - (1 / ratio)).Low, (ratio - 1).High);
    }
}
