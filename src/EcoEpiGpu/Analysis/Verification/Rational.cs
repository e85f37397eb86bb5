using System.Globalization;
using System.Numerics;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>An exact fraction, in lowest terms.</summary>
internal readonly record struct Rational : ICoefficient<Rational>
{
    public Rational(BigInteger top, BigInteger bottom)
    {
        if (bottom.IsZero)
            throw new UnprovableException("the equations divide by zero.");
        var common = BigInteger.GreatestCommonDivisor(top, bottom) * bottom.Sign;
        (Top, Bottom) = (top / common, bottom / common);
    }

    public BigInteger Top { get; }

    public BigInteger Bottom { get; }

    public bool IsZero => Top.IsZero;

    public Interval Bounds
    {
        get
        {
            // Times 2^shift it is below 2^53, so the whole numbers on either side of it are exact.
            int shift = 52 + (int)(Bottom.GetBitLength() - BigInteger.Abs(Top).GetBitLength());
            var (whole, rest) = BigInteger.DivRem(Top << Math.Max(shift, 0), Bottom << Math.Max(-shift, 0));
            return Math.Abs(shift) > 900 ? throw UnprovableException.TooLarge
                : ((Interval)(double)whole).Hull((double)(whole + rest.Sign)) * Math.ScaleB(1, -shift);
        }
    }

    public static Rational operator +(Rational a, Rational b) => new((a.Top * b.Bottom) + (b.Top * a.Bottom), a.Bottom * b.Bottom);

    public static Rational operator *(Rational a, Rational b) => new(a.Top * b.Top, a.Bottom * b.Bottom);

    public static Rational operator /(Rational a, Rational b) => new(a.Top * b.Bottom, a.Bottom * b.Top);

    public static Rational Of(int whole) => new(whole, 1);

    /// <summary>The shortest decimal that reads back as the number, so that 0.1 is a tenth.</summary>
    public static Rational Of(double number)
    {
        if (!double.IsFinite(number))
            throw new UnprovableException("a number in the equations is not finite.");
        string[] parts = number.ToString("R", CultureInfo.InvariantCulture).Split('E'), digits = parts[0].Split('.');
        int exponent = (parts is [_, var power] ? int.Parse(power, CultureInfo.InvariantCulture) : 0) - digits.Skip(1).Sum(d => d.Length);
        return new Rational(BigInteger.Parse(string.Concat(digits), CultureInfo.InvariantCulture), 1) * Of(10).Power(exponent);
    }

    public Rational Power(int n) => n < 0 ? Of(1) / Power(-n) : new(BigInteger.Pow(Top, n), BigInteger.Pow(Bottom, n));

    /// <summary>The nearest number that 40 digits can tell.</summary>
    public double ToDouble()
    {
        int shift = Math.Max(0, 40 + (int)((Bottom.GetBitLength() - Top.GetBitLength()) * Math.Log10(2)));
        return double.Parse(
            FormattableString.Invariant($"{Top * BigInteger.Pow(10, shift) / Bottom}e-{shift}"), CultureInfo.InvariantCulture);
    }
}
