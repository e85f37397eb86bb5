using Enclosed = EcoEpiGpu.Analysis.Verification.Polynomial<EcoEpiGpu.Analysis.Verification.Interval>;

namespace EcoEpiGpu.Analysis.Verification;

/// <summary>The functions that are no rational ones. The second derivative of each is monotonic.</summary>
internal enum Function
{
    Exp,
    Log,
    Power,
}

/// <summary>A function's value, which the equations hold as one more variable.</summary>
/// <param name="Function">Which.</param>
/// <param name="Exponent">Of a power.</param>
/// <param name="Top">Of the argument, over the coordinates and the atoms before this one.</param>
/// <param name="Bottom">Of the argument. It is positive.</param>
internal sealed record Atom(Function Function, Rational Exponent, Polynomial<Rational> Top, Polynomial<Rational> Bottom)
{
    /// <summary>The argument at which the value is rational.</summary>
    public double Origin => Function == Function.Exp ? 0 : 1;

    public Interval Value(Interval x) => Function switch
    {
        Function.Exp => Interval.Exp(x),
        Function.Log => Interval.Log(x),
        _ => Interval.Exp(Exponent.Bounds * Interval.Log(x)),
    };

    public Interval Slope(Interval x) => Function switch
    {
        Function.Exp => Value(x),
        Function.Log => 1 / x,
        _ => Exponent.Bounds * Value(x) / x,
    };

    /// <summary>Whether <see cref="Near"/> can bound it over that range of its argument.</summary>
    public bool IsSmoothOn(Interval range) => double.IsFinite(range.Middle + Curvature(range.Low).Middle + Curvature(range.High).Middle);

    /// <summary>
    /// Taylor's theorem: the value is φ(c) + φ'(c)(g - c) + κ(g - c)², with 2κ among the values of φ'' on the range. At g = c it is φ(c).
    /// </summary>
    /// <param name="g">The argument.</param>
    /// <param name="range">Of the argument.</param>
    /// <param name="centre">c.</param>
    /// <param name="share">A new variable, from 0 to infinity, that takes κ from one end to the other.</param>
    public Quotient Near(Quotient g, Interval range, Interval centre, Enclosed share)
    {
        range = range.Hull(centre);
        var half = Curvature(range.Low).Hull(Curvature(range.High)) / 2;
        Enclosed step = g.Top - (centre * g.Bottom), line = ((Value(centre) * g.Bottom) + (Slope(centre) * step)) * g.Bottom;
        return Between(line + ((Interval)half.Low * step * step), line + ((Interval)half.High * step * step), g.Bottom * g.Bottom, share);
    }

    /// <summary>Bounds that hold out to infinity, or down to 0, from the other end c of the range. Below, r = g/c.</summary>
    public Quotient Far(Quotient g, Interval range, Enclosed share)
    {
        if (Function == Function.Exp)
        {
            // With s = c - g ≥ 0, exp(g) is between 0 and exp(c)/(1 + s/2)². With g ≥ c it is at least exp(c)(1 + g - c).
            if (double.IsFinite(Value(range.High).High) && 2 + (Interval)range.High is var shift)
                return Between(4 * Value(range.High) * g.Bottom * g.Bottom, 0, ((shift * g.Bottom) - g.Top).Power(2), share);
            var least = double.IsFinite(Value(range.Low).High) ? Value(range.Low) * (((1 - (Interval)range.Low) * g.Bottom) + g.Top) : 0;
            return new(least + (share * g.Bottom), g.Bottom);
        }

        Interval c = range.Low > 0 ? range.Low : range.High is > 0 and < double.PositiveInfinity ? range.High : 1;
        Enclosed top = g.Top, bottom = c * g.Bottom;

        // log r is between 0 and (r - 1/r)/2.
        if (Function == Function.Log)
            return Between(
                2 * Value(c) * top * bottom, (2 * Value(c) * top * bottom) + (top * top) - (bottom * bottom), 2 * top * bottom, share);

        // r^θ is between r^k and r^(k + 1), for the whole number k below θ > 0.
        int k = (int)(Exponent.Top / Exponent.Bottom);
        return Between(Value(c) * top.Power(k) * bottom, Value(c) * top.Power(k + 1), bottom.Power(k + 1), share);
    }

    // The value may equal the first bound but never the second alone, so its share is finite.
    private static Quotient Between(Enclosed one, Enclosed other, Enclosed bottom, Enclosed share) =>
        new(one + (share * other), (1 + share) * bottom);

    private Interval Curvature(Interval x) => Function switch
    {
        Function.Exp => Value(x),
        Function.Log => -Slope(x) / x,
        _ => (Exponent.Bounds - 1) * Slope(x) / x,
    };
}

/// <summary>A rational function whose bottom is positive.</summary>
internal sealed record Quotient(Enclosed Top, Enclosed Bottom)
{
    /// <summary>The polynomials with this in a variable's place, all times the same positive factor.</summary>
    public Enclosed[] Into(int variable, params Enclosed[] polynomials)
    {
        int degree = polynomials.Max(polynomial => polynomial.Degree(variable));
        return Array.ConvertAll(polynomials, polynomial => polynomial.Substitute(variable, Top, Bottom, degree));
    }
}
